#include "solvers/measuring.hpp"

#include <algorithm>

#include "lfa/support/parallel.hpp"
#include "lfa/support/random.hpp"
#include "lfa/support/text.hpp"

namespace lfakit::detail {
namespace {

using Method = History (*)(CycleRunner&, const Vector&, Vector&, const Stopping&);

std::vector<History> run_all(Method method, int count, const MeshLevels& levels,
                             const CycleWeights& weights, const MeasureOptions& options) {
  std::vector<History> runs(count);
  const Vector zero = levels.make_vector();
  // On a large mesh the kernels use the threads, and one run at a time bounds the memory.
  const std::size_t teams =
      levels.grid().vector_size() > 500'000 ? 1 : std::min(count, available_threads());
  parallel_for(teams, [&](std::size_t team) {
    CycleRunner cycle(levels, weights);
    for (std::size_t run = team; run < runs.size(); run += teams) {
      Vector x = random_start(levels, options.seed, run);
      runs[run] = method(cycle, zero, x, {options.tolerance, most_measured_iterations});
    }
  });
  return runs;
}

}  // namespace

std::optional<int> median_iterations(const std::vector<History>& runs) {
  std::vector<int> counts;
  counts.reserve(runs.size());
  for (const History& run : runs)
    counts.push_back(run.converged ? run.iterations() : most_measured_iterations + 1);
  std::sort(counts.begin(), counts.end());
  const int median = counts[counts.size() / 2];
  return median <= most_measured_iterations ? std::optional(median) : std::nullopt;
}

Vector random_start(const MeshLevels& levels, std::uint64_t seed, std::uint64_t run) {
  Random random(seed, run);
  Vector x = levels.make_vector();
  levels.grid().for_each([&](const Site& site, Grid::State state) {
    if (state == Grid::State::free) x[levels.grid().index(site)] = random.uniform();
  });
  x.assign(1 / x.norm(), x);
  return x;
}

void require_iterations(const std::vector<History>& runs) {
  if (std::any_of(runs.begin(), runs.end(),
                  [](const History& run) { return run.iterations() == 0; })) {
    throw InputError("tol",
                     "the residual is under it from the start, so there is nothing to measure; use "
                     "a smaller one");
  }
}

std::vector<History> stationary_runs(const MeshLevels& levels, const CycleWeights& weights,
                                     const MeasureOptions& options) {
  auto runs = run_all(iterate, options.runs, levels, weights, options);
  require_iterations(runs);
  return runs;
}

double fitted_factor(const std::vector<History>& runs) {
  double count = 0;
  double sum_j = 0;
  double sum_jj = 0;
  double sum_y = 0;
  double sum_jy = 0;
  for (const History& run : runs) {
    const int kept = std::clamp(run.iterations(), 2, 10);
    for (int j = 0; j < kept; ++j) {
      const double y = std::log(std::max(run.residuals[run.residuals.size() - kept + j], 1e-300));
      count += 1;
      sum_j += j;
      sum_jj += j * j;
      sum_y += y;
      sum_jy += j * y;
    }
  }
  return std::exp((count * sum_jy - sum_j * sum_y) / (count * sum_jj - sum_j * sum_j));
}

double asymptotic_factor(CycleRunner& cycle, std::uint64_t seed, int steps) {
  const MeshLevels& levels = cycle.levels();
  const Grid& grid = levels.grid();
  std::vector<std::ptrdiff_t> indices;
  for (const Site& site : grid.free_sites()) indices.push_back(grid.index(site));
  Vector x = levels.make_vector();
  Vector r = levels.make_vector();
  Vector correction = levels.make_vector();
  const auto map = [&](const double* in, double* out) {
    throw_if_stopped();
    for (std::size_t i = 0; i < indices.size(); ++i) x[indices[i]] = in[i];
    for (int step = 0; step < asymptotic_exponent; ++step) {
      levels.op().apply(x, r);
      cycle.apply(r, correction);
      x.add(-1, correction);
    }
    x.project_out(levels.null_space());
    for (std::size_t i = 0; i < indices.size(); ++i) out[i] = x[indices[i]];
  };
  return asymptotic_factor(indices.size(), map, {.most_steps = steps, .seed = seed});
}

double asymptotic_factor(std::size_t size, const LinearMap& iterations, ArnoldiOptions options) {
  options.tolerance = 1e-8;
  options.first_check = 15;
  return std::pow(std::abs(arnoldi(size, iterations, options).pairs.front().value),
                  1.0 / asymptotic_exponent);
}

double vectors_to_measure() { return asymptotic_steps + 12; }  // Arnoldi's basis, and a few more

void check_measure_options(const MeasureOptions& options) {
  require_range("runs", options.runs, 1, 100'000);
  check_tolerance(options.tolerance);
}

Measurement measure(const MeshLevels& levels, const CycleWeights& weights,
                    const MeasureOptions& options) {
  const auto runs = stationary_runs(levels, weights, options);
  CycleRunner cycle(levels, weights);
  return {fitted_factor(runs), asymptotic_factor(cycle, options.seed), median_iterations(runs),
          median_iterations(
              run_all(fgmres, std::min(options.runs, fgmres_runs), levels, weights, options)),
          runs.front().residuals};
}

}  // namespace lfakit::detail

lfakit::Measurement lfakit::measure(const Model& model, const Cycle& cycle, const Weights& weights,
                                    const MeasureOptions& options) {
  const Weights named = detail::or_published(weights, model, cycle);
  const MeshOptions mesh{options.problem, options.cells};
  detail::check_measure_options(options);
  detail::check_mesh(model, cycle, mesh, detail::vectors_to_measure());
  const detail::MeshLevels levels(model, cycle, mesh);
  return detail::measure(levels, detail::resolve_weights(levels.hierarchy(), named), options);
}
