#include "solvers/measuring.hpp"

#include <algorithm>

#include <fmt/format.h>
#include "model/stencil/units.hpp"
#include "solvers/krylov/batch_decay.hpp"
#include "solvers/null_search.hpp"
#include "solvers/single_precision.hpp"
#include "support/linalg/kernels.hpp"
#include "support/parallel.hpp"
#include "support/progress.hpp"
#include "support/random.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// Independent runs and other tasks, which may execute in parallel.
class RunTasks {
 public:
  using Iteration = std::function<History(CycleRunner&, Vector&, const Stopping&)>;

  RunTasks(const Levels& levels, const CycleWeights& weights, const MeasureOptions& options)
      : levels_(levels), weights_(weights), options_(options) {}

  void add(std::function<void()> task) { tasks_.push_back(std::move(task)); }

  /// Fills `runs`, from `first` on.
  void add(const Iteration& method, std::vector<History>& runs, std::size_t first,
           Precision precision) {
    constexpr std::size_t most_in_a_task = 4;  // the runs of a task share one CycleRunner
    const std::size_t each = std::clamp<std::size_t>(runs.size() / 16, 1, most_in_a_task);
    for (; first < runs.size(); first += each) {
      add([=, this, &runs] {
        CycleRunner cycle(levels_, weights_, precision);
        for (std::size_t run = first; run < std::min(first + each, runs.size()); ++run) {
          Vector x = random_start(levels_, options_.seed, run);
          runs[run] = method(cycle, x, stopping_of(options_, levels_, x));
        }
      });
    }
  }

  /// If there are many runs, all but the first use single precision, provided that it reproduces
  /// the first run.
  void add_stationary(std::vector<History>& runs) {
    constexpr int many = 10;
    if (options_.runs < many || !can_run_in_single_precision(levels_))
      return add(decay, runs, 0, Precision::full);
    const Vector x = random_start(levels_, options_.seed, 0);
    CycleRunner cycle(levels_, weights_);
    runs[0] = decay(cycle, x, stopping_of(options_, levels_, x));
    const Precision precision = cheapest_precision(levels_, weights_, x, runs[0]);
    if (precision == Precision::full || !suits_batches()) return add(decay, runs, 1, precision);
    for (std::size_t first = 1; first < runs.size(); first += batch_size)
      add([=, this, &runs] { run_batch(runs, first); });
  }

  void run() {
    Progress progress("runs: part", tasks_.size());
    const auto run_task = [&](std::size_t k) {
      tasks_[k]();
      progress.advance();
    };
    for (std::size_t k = 0; is_large() && k < tasks_.size(); ++k) run_task(k);
    if (!is_large()) parallel_for(tasks_.size(), run_task);
  }

 private:
  /// On a large problem the kernels use all threads, and one run at a time bounds the memory.
  [[nodiscard]] bool is_large() const { return levels_.level(0).vector_size > 500'000; }

  /// Batches pay off if they fit in the cache, or if the coarsest solve is much of the work.
  [[nodiscard]] bool suits_batches() const {
    const std::size_t size = levels_.level(0).vector_size;
    const std::size_t coarsest = levels_.level(levels_.hierarchy().size() - 1).vector_size;
    return size < 100'000 || (!is_large() && 10 * coarsest > size);
  }

  void run_batch(std::vector<History>& runs, std::size_t first) const {
    std::vector<Vector> starts;
    std::vector<Stopping> stoppings;
    for (std::size_t run = first; run < std::min(first + batch_size, runs.size()); ++run) {
      starts.push_back(random_start(levels_, options_.seed, run));
      stoppings.push_back(stopping_of(options_, levels_, starts.back()));
    }
    CycleRunner cycle(levels_, weights_, Precision::batch);
    for (History& history : batch_decay(cycle, starts, stoppings))
      runs[first++] = std::move(history);
  }

  const Levels& levels_;
  const CycleWeights& weights_;
  const MeasureOptions& options_;
  std::vector<std::function<void()>> tasks_;
};

/// The scale of each field for inner products. Fields of similar size are left unscaled, since
/// natural units amplify a one-way coupling, and with it the error of a defective eigenvalue.
std::vector<double> comparable_units(const Levels& levels) {
  constexpr double close_enough = 1e4;  // costs Arnoldi's tolerance half of its eight digits
  auto units = levels.field_units();
  const auto [least, most] = std::minmax_element(units.begin(), units.end());
  if (*most < close_enough * *least) units.assign(units.size(), 1);
  return units;
}

/// A null vector is an eigenvector of the cycle, with the eigenvalue 1.
bool looks_singular(const Measurement& measured) {
  return std::abs(measured.asymptotic_factor - 1) < 0.01;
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

Vector random_start(const Levels& levels, std::uint64_t seed, std::uint64_t run) {
  Random random(seed, run);
  Vector x = levels.make_vector();
  levels.for_each_unknown(
      [&](std::ptrdiff_t index, int /*field*/) { x[index] = random.uniform(); });
  for (const int row : levels.penalized()) x[row] = 0;
  x.assign(1 / x.norm(), x);
  return x;
}

Stopping stopping_of(const MeasureOptions& options, double first_residual) {
  const int restart = options.restart.value_or(fgmres_restart);
  if (first_residual >= options.tolerance)
    return {options.tolerance, most_measured_iterations, options.relative_tolerance, restart};
  if (options.tolerance == MeasureOptions().tolerance && first_residual > 0)
    return {0, most_measured_iterations, options.relative_tolerance.value_or(options.tolerance),
            restart};
  throw InputError("tol",
                   "the residual is under it from the start, so there is nothing to measure; use a "
                   "smaller one, or --rtol");
}

Stopping stopping_of(const MeasureOptions& options, const Levels& levels, const Vector& start) {
  Vector residual = levels.make_vector();
  levels.op().apply(start, residual);
  return stopping_of(options, residual.norm());
}

Runs judged(std::vector<History> histories, const MeasureOptions& options) {
  constexpr int fewest_iterations = 5;  // the first two or three only smooth a random start
  const auto is_idle = [](const History& run) { return run.iterations() == 0; };
  if (std::any_of(histories.begin(), histories.end(), is_idle))
    throw ComputationError(
        "the operator takes a random start to zero, so there is nothing to measure");
  Runs runs{std::move(histories)};
  if (runs.histories.front().residuals.front() < options.tolerance) {
    runs.warnings.push_back(
        fmt::format("the residual is under {:g} from the start, so the tolerance was taken as "
                    "relative, as --rtol is",
                    options.tolerance));
  }
  if (const auto count = median_iterations(runs.histories); count && *count < fewest_iterations) {
    runs.warnings.push_back(
        fmt::format("the runs end after {} iteration{}, too few to fit a rate, so the measured "
                    "factor `rho` says little; use a small --rtol, which is relative",
                    *count, *count == 1 ? "" : "s"));
  }
  return runs;
}

Runs stationary_runs(const Levels& levels, const CycleWeights& weights,
                     const MeasureOptions& options) {
  std::vector<History> runs(options.runs);
  RunTasks tasks(levels, weights, options);
  tasks.add_stationary(runs);
  tasks.run();
  return judged(std::move(runs), options);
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

CubedIteration::CubedIteration(CycleRunner& cycle) : cycle_(&cycle), x_(cycle.make_vector()) {
  const auto units = comparable_units(cycle.levels());
  cycle.levels().for_each_unknown([&](std::ptrdiff_t index, int field) {
    indices_.push_back(index);
    scales_.push_back(units[field]);
  });
}

void CubedIteration::operator()(const double* in, double* out) {
  const Levels& levels = cycle_->levels();
  x_.with_entries([&]<class Number>(Number* x) {
    for (std::size_t i = 0; i < size(); ++i)
      x[indices_[i]] = static_cast<Number>(in[i] * scales_[i]);
    for (int step = 0; step < asymptotic_exponent; ++step) {
      throw_if_stopped();
      cycle_->begin_cycle(x_);
      cycle_->finish_cycle(x_);
    }
    x_.project_out(levels.null_space());
    for (std::size_t i = 0; i < size(); ++i) out[i] = x[indices_[i]] / scales_[i];
  });
}

double asymptotic_factor(CycleRunner& cycle, std::uint64_t seed, int steps,
                         std::vector<std::string>* warnings) {
  CubedIteration iteration(cycle);
  Progress progress("Arnoldi step", steps);
  const auto map = [&](const double* in, double* out) {
    progress.advance();
    iteration(in, out);
  };
  return asymptotic_factor(iteration.size(), map, {.most_steps = steps, .seed = seed}, warnings);
}

double asymptotic_factor(std::size_t size, const LinearMap& iterations, ArnoldiOptions options,
                         std::vector<std::string>* warnings) {
  options.tolerance = 1e-8;
  options.first_check = 15;
  const auto norm = [&](const double* x) {
    const double local_squares = dot(size, x, x);
    return std::sqrt(options.spread ? options.spread->sum(local_squares) : local_squares);
  };
  double gain = 0;
  std::vector<double> x;
  const auto watched = [&](const double* in, double* out) {
    iterations(in, out);
    gain = std::max(gain, norm(out));
    if (x.empty()) x.assign(in, in + size);
  };
  const double radius = std::abs(arnoldi(size, watched, options).pairs.front().value);
  constexpr double max_trusted_gain = 1e6;  // beyond this, rounding can dominate Arnoldi's result
  if (gain < max_trusted_gain || gain < 100 * radius)
    return std::pow(radius, 1.0 / asymptotic_exponent);

  if (warnings != nullptr) {
    warnings->push_back(
        fmt::format("the cycle first enlarges some error {:.0e} times, as on a nearly singular "
                    "matrix; rounding "
                    "may then raise the measured factors",
                    gain));
  }
  constexpr int counted = 20;  // power steps that count, after as many warm-up steps
  std::vector<double> next(size);
  double log_growth = 0;
  for (int step = -counted; step < counted; ++step) {
    iterations(x.data(), next.data());
    const double growth = norm(next.data());
    if (growth == 0) return 0;
    if (!std::isfinite(growth)) throw Overflow();
    assign_scaled(size, 1 / growth, next.data(), x.data());
    if (step >= 0) log_growth += std::log(growth);
  }
  return std::exp(log_growth / (counted * asymptotic_exponent));
}

double vectors_to_measure() { return asymptotic_steps + 12; }  // Arnoldi's basis, and a few more

void check_measure_options(const MeasureOptions& options) {
  require_range("runs", options.runs, 1, 100'000);
  check_tolerances(options.tolerance, options.relative_tolerance);
  check_restart(options.restart, most_measured_iterations, 0);
}

Measurement measure(const Levels& levels, const CycleWeights& weights,
                    const MeasureOptions& options, int arnoldi_steps) {
  check_restart(options.restart, most_measured_iterations,
                static_cast<double>(levels.level(0).vector_size));
  Measurement result;
  const auto find_asymptotic_factor = [&] {
    CycleRunner cycle(levels, weights);
    result.asymptotic_factor =
        asymptotic_factor(cycle, options.seed, arnoldi_steps, &result.warnings);
  };
  // The asymptotic factor costs as much as about 25 runs. Unless there are many runs to overlap it
  // with, it is quicker to compute it afterwards, with all threads.
  const bool is_a_task = options.runs >= 10 * available_threads();
  std::vector<History> stationary(options.runs);
  std::vector<History> accelerated(std::min(options.runs, fgmres_runs));
  const Vector zero = levels.make_vector();
  RunTasks tasks(levels, weights, options);
  if (is_a_task) tasks.add(find_asymptotic_factor);
  tasks.add_stationary(stationary);
  tasks.add([&](CycleRunner& cycle, Vector& x,
                const Stopping& stopping) { return fgmres(cycle, zero, x, stopping); },
            accelerated, 0, Precision::full);
  tasks.run();
  const auto [runs, warnings] = judged(std::move(stationary), options);
  if (!is_a_task) find_asymptotic_factor();
  result.factor = fitted_factor(runs);
  result.iterations = median_iterations(runs);
  result.fgmres_iterations = median_iterations(accelerated);
  result.residuals = runs.front().residuals;
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  result.warnings.insert(result.warnings.end(), levels.warnings.begin(), levels.warnings.end());
  if (std::abs(result.asymptotic_factor - 1) < 1e-6) {
    result.warnings.push_back(fmt::format(
        "the cycle leaves some error as it is. Either the relaxation and the coarse levels both "
        "miss it, or the matrix is singular in more vectors than the {} that were found and left "
        "out; `rho` is fitted to residuals, which do not see a null vector",
        levels.null_space().size()));
  }
  return result;
}

}  // namespace lfakit::detail

lfakit::Measurement lfakit::measure(const Model& model, const Cycle& cycle, const Weights& weights,
                                    const MeasureOptions& options) {
  const Weights named = detail::or_published(weights, model, cycle);
  const MeshOptions mesh = detail::mesh_of(options);
  detail::check_measure_options(options);
  detail::check_levels(model, cycle, mesh, detail::vectors_to_measure());
  const auto levels = detail::make_levels(model, cycle, mesh);
  const auto resolved = detail::resolve_weights(levels->hierarchy(), named);
  Measurement result = detail::measure(*levels, resolved, options);
  if (detail::looks_singular(result) &&
      detail::complete_null_space(*levels, resolved, detail::NullTest::to_given_digits))
    return detail::measure(*levels, resolved, options);
  return result;
}
