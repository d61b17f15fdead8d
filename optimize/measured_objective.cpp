#include "optimize/measured_objective.hpp"

#include <algorithm>

#include "lfakit/error.hpp"
#include "solvers/null_search.hpp"
#include "solvers/single_precision.hpp"
#include "support/linalg/kernels.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

constexpr double hopeless = 50;

bool is_moderate(double growth) { return growth > 1e-30 && growth < 1e30; }

template <class Run>
double or_hopeless(const Run& run) {
  try {
    const double value = run();
    return std::isnan(value) ? hopeless : std::clamp(value, -hopeless, hopeless);
  } catch (const Unbounded&) {
    return hopeless;
  }
}

}  // namespace

MeasuredObjective::MeasuredObjective(const Model& model, const Cycle& cycle,
                                     const MeshOptions& mesh, const WeightSpace& space,
                                     const TuneOptions& options)
    : levels_(make_levels(model, cycle, mesh)),
      space_(&space),
      goal_(options.goal),
      seed_(~options.search.seed),  // differs from the seed that confirms the result
      start_(random_start(*levels_, seed_, 0)),
      stopping_(stopping_of(options.measure, *levels_, start_)) {
  stopping_.most_iterations = 2 * fgmres_restart;
  const Point usual = nearest_in(space.box(), Point(space.box().size(), 0.8));
  const CycleWeights weights = resolve_weights(levels_->hierarchy(), space.weights(usual));
  complete_null_space(*levels_, weights, NullTest::to_given_digits);
  if (goal_ == TuneOptions::Goal::fgmres_iterations || !can_run_in_single_precision(*levels_))
    return;
  try {
    CycleRunner trial(*levels_, weights);
    rough_ = cheapest_precision(*levels_, weights, start_, decay(trial, start_, {0, 8}));
  } catch (const Unbounded&) {  // NOLINT(bugprone-empty-catch): nothing is known, so it stays full
  }
}

CycleRunner MeasuredObjective::rough_cycle(const Point& x) const {
  return {*levels_, resolve_weights(levels_->hierarchy(), space_->weights(x)), rough_};
}

// One step of the power method. Returns the growth, and leaves `error` of length 1 if it can.
double MeasuredObjective::reduce(CycleRunner& cycle, Vector& error) const {
  throw_if_stopped();
  cycle.begin_cycle(error);
  cycle.finish_cycle(error);
  error.project_out(levels_->null_space());
  const double norm = error.norm();
  if (is_moderate(norm)) error.assign(1 / norm, error);
  return norm;
}

// The error shows slow smooth modes long before the residual does.
double MeasuredObjective::error_decay(CycleRunner& cycle) const {
  constexpr int settling = 10;
  constexpr int counted = 16;
  Vector error = cycle.make_vector();
  error.assign(1, start_);
  double sum = 0;
  double total_weight = 0;
  for (int step = 1 - settling; step <= counted; ++step) {
    const double growth = reduce(cycle, error);
    if (!is_moderate(growth)) return std::log(growth);
    // A tapered mean, since complex eigenvalues make the steps oscillate.
    const double weight = std::max(0, step * (counted + 1 - step));
    sum += weight * std::log(growth);
    total_weight += weight;
  }
  return sum / total_weight;
}

void MeasuredObjective::stress_slow_modes(const Point& x) {
  if (goal_ == TuneOptions::Goal::fgmres_iterations) return;
  try {
    CycleRunner cycle = rough_cycle(x);
    Vector error = cycle.make_vector();
    error.assign(1, start_);
    for (int step = 0; step < 40; ++step) {
      if (!is_moderate(reduce(cycle, error))) return;
    }
    start_.add(0.1, error);
  } catch (const Unbounded&) {  // NOLINT(bugprone-empty-catch): it has no slow modes
  }
}

double MeasuredObjective::fgmres_decay(CycleRunner& cycle) const {
  Vector x = levels_->make_vector();
  x.assign(1, start_);
  const History history = fgmres(cycle, levels_->make_vector(), x, stopping_);
  const auto& norms = history.residuals;
  if (history.iterations() == 0) return -hopeless;
  if (!history.converged) return std::log(norms.back() / norms.front()) / history.iterations();
  // The iterations to the tolerance, as a real number.
  const double target = stopping_.target(norms.front());
  const double before = norms[norms.size() - 2];
  const double count =
      history.iterations() - 1 + std::log(before / target) / std::log(before / norms.back());
  return std::log(target / norms.front()) / count;
}

double MeasuredObjective::estimate(const Point& x) const {
  ++evaluations_;
  return or_hopeless([&] {
    CycleRunner cycle = rough_cycle(x);
    return goal_ == TuneOptions::Goal::fgmres_iterations ? fgmres_decay(cycle) : error_decay(cycle);
  });
}

double MeasuredObjective::sample(const Point& x, const std::vector<double>& error) const {
  constexpr int steps = 4;  // 12 iterations
  if (goal_ == TuneOptions::Goal::fgmres_iterations) return estimate(x);
  ++evaluations_;
  return or_hopeless([&] {
    CycleRunner cycle = rough_cycle(x);
    CubedIteration iteration(cycle);
    return std::log(asymptotic_factor(iteration.size(), std::ref(iteration),
                                      {.most_steps = steps, .start = error}));
  });
}

std::vector<double> MeasuredObjective::next_error(const Point& x, std::vector<double> error,
                                                  int run) const {
  if (goal_ == TuneOptions::Goal::fgmres_iterations) return {};
  try {
    CycleRunner cycle = rough_cycle(x);
    CubedIteration iteration(cycle);
    const auto advance = [&](std::vector<double>& iterate_error) {
      if (iterate_error.empty()) return;
      iteration(iterate_error.data(), iterate_error.data());
      const double norm =
          std::sqrt(dot(iterate_error.size(), iterate_error.data(), iterate_error.data()));
      assign_scaled(iterate_error.size(), 1 / norm, iterate_error.data(), iterate_error.data());
      if (!std::isnormal(norm)) iterate_error.clear();
    };
    Random random(seed_, run);
    std::vector<double> fresh(iteration.size());
    for (double& entry : fresh) entry = random.uniform(-1, 1);
    advance(fresh);  // past the first iterations, which enlarge some components a hundredfold
    for (int step = 0; step < 3; ++step) advance(error);
    if (error.size() == fresh.size()) add_scaled(error.size(), 1, error.data(), fresh.data());
    return fresh;
  } catch (const Unbounded&) {
    return {};
  }
}

double MeasuredObjective::score(const Weights& weights) const {
  ++evaluations_;
  return or_hopeless([&] {
    CycleRunner cycle(*levels_, resolve_weights(levels_->hierarchy(), weights));
    return goal_ == TuneOptions::Goal::fgmres_iterations
               ? fgmres_decay(cycle)
               : std::log(asymptotic_factor(cycle, seed_, 30));
  });
}

}  // namespace lfakit::detail
