#include <fmt/format.h>

#include "bench/bench.hpp"
#include "lfakit/lfakit.hpp"
#include "method/shorthand.hpp"
#include "method/weights/published.hpp"
#include "reference/plain_solver.hpp"
#include "support/platform.hpp"

namespace lfakit::bench {
namespace {

/// The run with the median time.
Flow step_flow(Cycle cycle, int cells, int repeats) {
  cycle.levels = full_depth(gallery::stokes(), cycle, Problem::step, cells);
  std::vector<Flow> flows;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const Flow flow = solve(gallery::stokes(), cycle, {}, {.cells = cells});
    flows.push_back({flow.unknowns,
                     flow.iterations,
                     flow.converged,
                     {},
                     flow.setup_seconds,
                     flow.solve_seconds});
  }
  std::sort(flows.begin(), flows.end(),
            [](const Flow& a, const Flow& b) { return a.solve_seconds < b.solve_seconds; });
  return flows[flows.size() / 2];
}

std::array<Cycle, 2> w_cycles() {
  return {detail::published_step_cycles(7)[1], detail::published_step_cycles(7)[3]};
}

}  // namespace

void solver() {
  for (const Cycle& cycle : w_cycles()) {
    const Flow flow = step_flow(cycle, 256, 7);
    const reference::PlainStepSolver plain(cycle, *published_weights(gallery::stokes(), cycle),
                                           256);
    int iterations = 0;
    const double time = seconds([&] { iterations = plain.solve(1e-10); }, 3);
    fmt::print(
        "{}, {} unknowns: set-up {:.3f} s, solve {:.3f} s in {} iterations; Eigen {:.2f} s in {}; "
        "{:.1f} times faster\n",
        detail::name_of(*cycle.relaxation), flow.unknowns, flow.setup_seconds, flow.solve_seconds,
        flow.iterations, time, iterations, time / flow.solve_seconds);
  }
}

void scale() {
  for (const Cycle& cycle : w_cycles()) {
    const Flow small = step_flow(cycle, 256, 7);
    const Flow large = step_flow(cycle, 1024, 3);
    const auto each = [](const Flow& flow) {
      return flow.solve_seconds / static_cast<double>(flow.unknowns);
    };
    fmt::print(
        "{}, {} unknowns: {} iterations, {:.2f} s, {:.0f} bytes per unknown, {:.2f} times the time "
        "per unknown of n = 256\n",
        detail::name_of(*cycle.relaxation), large.unknowns, large.iterations, large.solve_seconds,
        detail::peak_memory() / static_cast<double>(large.unknowns), each(large) / each(small));
  }
}

}  // namespace lfakit::bench
