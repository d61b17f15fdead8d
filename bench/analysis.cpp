#include <fmt/format.h>

#include "bench/bench.hpp"
#include "lfakit/lfakit.hpp"
#include "method/weights/published.hpp"
#include "reference/plain_analysis.hpp"
#include "reference/plain_eigenvector.hpp"
#include "support/linalg/hessenberg.hpp"
#include "support/platform.hpp"

namespace lfakit::bench {
namespace {

double plain_seconds(const Cycle& cycle) {
  const Weights weights = *published_weights(gallery::stokes(), cycle);
  return seconds(
      [&] { static_cast<void>(reference::PlainStokes(cycle, weights).sampled_factor(32)); }, 3);
}

}  // namespace

double baseline() {
  static const double measured = [] {
    const double time = plain_seconds({BraessSarazin{}});
    fmt::print("one baseline: {:.3f} s\n", time);
    return time;
  }();
  return measured;
}

void analysis() {
  const double unit = baseline();
  std::vector<double> times;
  for (const auto& row : detail::published_two_grid())
    times.push_back(seconds([&] { analyze(gallery::stokes(), row.cycle, row.weights); }, 11));
  const double slowest = *std::max_element(times.begin(), times.end());
  fmt::print(
      "two grids, the paper's 18 rows: median {:.1f} ms, {:.0f} times faster; slowest {:.1f} ms, "
      "{:.0f} times faster\n",
      1e3 * median(times), unit / median(times), 1e3 * slowest, unit / slowest);
  fmt::print("peak memory so far: {:.0f} MB\n", detail::peak_memory() / 1e6);
  for (const int levels : {3, 4, 5}) {
    times.clear();
    for (auto row : detail::published_multilevel()) {
      row.cycle.levels = levels;
      times.push_back(seconds([&] { analyze(gallery::stokes(), row.cycle, {}); }));
    }
    fmt::print("{} levels, the paper's 8 cycles: median {:.2f} baselines, slowest {:.2f}\n", levels,
               median(times) / unit, *std::max_element(times.begin(), times.end()) / unit);
  }
  const double plain = seconds([] { reference::plain_poisson_factor(0.8, 256); }, 5);
  const double fast = seconds(
      [] {
        analyze(load_model("poisson"), {}, {{"omega", 0.8}}, {.grid = 256});
      },
      11);
  fmt::print(
      "Poisson with Jacobi on --grid 256: {:.1f} ms against {:.1f} ms, {:.1f} times faster\n",
      1e3 * fast, 1e3 * plain, plain / fast);
}

void eigenvectors() {
  for (const int size : {9, 24, 80}) {
    const detail::Blocks matrix = reference::random_hessenberg(size);
    const detail::Complex value = detail::hessenberg_eigenvalues(matrix).front();
    const auto time_of = [&](const auto& eigenvector) {
      return seconds(
          [&] {
            for (int i = 0; i < 200; ++i) eigenvector(matrix, value);
          },
          11);
    };
    const auto on_matrix = [](auto solve) {
      return [solve](const detail::Blocks& own, detail::Complex) { return solve(own); };
    };
    fmt::print(
        "a Hessenberg matrix of order {}: the values are {:.1f} times faster than Eigen's, and a "
        "vector {:.1f} times\n",
        size,
        time_of(on_matrix(detail::eigenvalues)) /
            time_of(on_matrix(detail::hessenberg_eigenvalues)),
        time_of(reference::plain_eigenvector) / time_of(detail::hessenberg_eigenvector));
  }
}

void sweeps() {
  const Model model = gallery::stokes();
  const Cycle cycle{Vanka{}, 1, 1, 2};
  std::vector<SweepPoint> points;
  const double together = seconds([&] {
    points = sweep(model, cycle, {}, {{{"omega0", 0.02, 1, 50}, {"omega1", 0.02, 1, 50}}});
  });
  double gap = 0;
  const double apart = seconds([&] {
    Weights weights = *published_weights(model, cycle);
    for (const SweepPoint& point : points) {
      weights["omega0"] = point.values[0];
      weights["omega1"] = point.values[1];
      gap = std::max(gap, std::abs(analyze(model, cycle, weights).factor - point.predicted));
    }
  });
  fmt::print(
      "50 x 50 points: {:.2f} s against {:.1f} s for separate analyses, {:.1f} times faster; "
      "largest difference {:.1e}\n",
      together, apart, apart / together, gap);
}

}  // namespace lfakit::bench
