// The solver's kernels against what this machine can do.
#include <fmt/format.h>

#include "assembly/operand_rows.hpp"
#include "assembly/patch_rows.hpp"
#include "bench/bench.hpp"
#include "solvers/measuring.hpp"
#include "support/parallel.hpp"
#include "support/simd.hpp"

namespace lfakit::bench {
namespace {

using namespace detail;

/// Twelve independent chains of multiply-adds in registers. Returns how many it did.
struct Spin {
  template <class Pack>
  LFAKIT_INLINE static double run(double factor, double* sink) {
    constexpr int steps = 20'000'000;
    Pack sums[12] = {};
    for (int k = 0; k < 12; ++k) sums[k] += k;
    for (int step = 0; step < steps; ++step) {
#pragma GCC unroll 12
      for (Pack& sum : sums) sum = sum * factor + factor;
    }
    for (const Pack& sum : sums) *sink += sum_of_lanes(sum);
    return 12.0 * steps * lanes<Pack>;
  }
};

double peak_multiply_adds() {
  const int threads = available_threads();
  std::vector<double> counts(threads);
  std::vector<double> sinks(threads);
  const double time = seconds(
      [&] {
        parallel_for(threads, [&](std::size_t i) { counts[i] = dispatch<Spin>(0.5, &sinks[i]); });
      },
      3);
  return threads * counts[0] / time;
}

/// Of y += a x on vectors far larger than any cache: two reads and one write.
double memory_bandwidth() {
  constexpr std::size_t size = 1 << 25;
  Vector x(size);
  Vector y(size);
  x.set_zero();
  y.set_zero();
  return 24.0 * size / seconds([&] { y.add(0.5, x); }, 5);
}

void report_kernels(int cells, double peak, double bandwidth) {
  const LevelRows rows(gallery::stokes(), {}, {Problem::step, cells});
  const std::size_t size = rows.grids[0].vector_size();
  std::vector<Vector> vectors;
  for (int k = 0; k < 11; ++k) vectors.emplace_back(size).set_zero();
  const auto report = [&](const char* name, double multiply_adds, double streams,
                          const std::function<void()>& kernel) {
    const double time = seconds(kernel, 21);
    fmt::print("n = {:4} {:26} {:7.2f} ms {:5.0f}% of peak {:5.0f}% of bandwidth\n", cells, name,
               1e3 * time, 100 * multiply_adds / time / peak,
               100 * 8 * streams * static_cast<double>(size) / time / bandwidth);
  };
  const auto apply = [&](const char* name, const Rows& own, double streams) {
    const Operator op(own);
    report(name, static_cast<double>(op.nonzeros()), streams,
           [&] { op.residual(vectors[0], vectors[1], vectors[2]); });
  };
  const Rows& low = rows.levels[1].op;
  const auto scheme_of = [](const Cycle& cycle) {
    return make_hierarchy(gallery::stokes(), cycle, 1).levels[1].relaxers[0].scheme;
  };
  const SaddlePattern saddle = scheme_of({BraessSarazin{}}).saddle.value();
  const PatchRows patches = patch_rows(scheme_of({Vanka{}}).colourable.patches, low);
  OperandRows operands({low, low}, {});
  apply("residual, Q2/Q1", rows.levels[0].op, 3);
  apply("residual, Q1isoQ2/Q1", low, 3);
  apply("Vanka, pressures", *patches.gather, 1.2);
  apply("Vanka, update", patches.update, 3);
  apply("Braess-Sarazin, pressures", operands(saddle.b_m), 1.1);
  apply("Braess-Sarazin, update",
        sum_rows({{1, operands(saddle.m)},
                  {-1, operands(saddle.m_g.value())},
                  {1, operands(identity_on(Role::constraint))}}),
        3);
  apply("restriction", *rows.levels[1].restriction, 1.5);
  apply("prolongation", *rows.levels[1].prolongation, 2.25);
  report("ten inner products", 10.0 * size, 11,
         [&] { static_cast<void>(vectors[10].dots(std::span(vectors).first(10))); });
}

}  // namespace

void kernels() {
  const double peak = peak_multiply_adds();
  const double bandwidth = memory_bandwidth();
  fmt::print("peak {:.1f} billion multiply-adds a second; memory bandwidth {:.1f} GB/s\n",
             peak / 1e9, bandwidth / 1e9);
  for (const int cells : {256, 1024}) report_kernels(cells, peak, bandwidth);
}

}  // namespace lfakit::bench
