#include "lfakit/optimize.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfakit/analysis.hpp"
#include "optimize/deadline.hpp"
#include "optimize/goal_problem.hpp"
#include "optimize/local_optima.hpp"
#include "optimize/minimax/worst_case.hpp"
#include "optimize/reality_check.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"

namespace lfakit {
namespace {

using namespace detail;
using Effort = MinimaxProblem::Effort;
using Goal = OptimizeOptions::Goal;

/// The weights that do not enter the smoothing factor are left as they are.
Search smoothing_search(const Hierarchy& plan, Search search) {
  if (!SmoothingFactor::is_defined(plan))
    throw InputError("objective",
                     "the smoothing factor needs a sweep on level 0 and a coarser mesh below it");
  search.fixed = plan.weights.canonical(search.fixed);
  Weights base = search.fixed;
  base.merge(plan.weights.canonical(search.start));
  const auto smoothing = smoothing_weights(plan);
  for (const auto& [name, interval] : search.bounds) {
    if (!contains(smoothing, plan.weights.require(name, "bounds")))
      throw InputError("bounds", name + " does not enter the smoothing factor");
  }
  for (const auto& [name, value] : weights_in_use(plan, base, search.per_level)) {
    if (!contains(smoothing, name)) search.fixed.try_emplace(name, value);
  }
  return search;
}

/// The search options, with the weights that do not affect the goal fixed.
Search goal_search(const Hierarchy& plan, const OptimizeOptions& options) {
  if (options.walls && options.goal != Goal::convergence)
    throw InputError("walls", "is for the convergence factor, not for another --objective");
  if (options.goal == Goal::smoothing) return smoothing_search(plan, options.search);
  Search search = options.search;
  if (options.walls) return search;
  search.fixed = plan.weights.canonical(search.fixed);
  const Weights start = plan.weights.canonical(search.start);
  for (const std::string& name : wall_weights(plan)) {
    for (const auto& bound : search.bounds) {
      if (plan.weights.require(bound.first, "bounds") == name)
        throw InputError("bounds", name + " enters the factor only with --walls");
    }
    search.fixed.try_emplace(name, plan.weights.value(name, start));
  }
  return search;
}

void check_robust(double distance, const WeightSpace& space) {
  if (!(distance >= 0 && distance <= 1))
    throw InputError("robust", fmt::format("must be from 0 to 1, not {}", distance));
  if (distance > 0 && space.names().size() > WorstNearby::most_variables) {
    throw InputError("robust", fmt::format("takes at most {} free weights, not {}; fix some",
                                           WorstNearby::most_variables, space.names().size()));
  }
}

/// The box, shrunk so that a weight that must be positive stays positive when it is off by
/// `distance`.
Box safe_box(const WeightSpace& space, const WeightTable& table, double distance) {
  Box box = space.box();
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (distance == 0 || !table.is_positive(space.names()[i])) continue;
    box[i].low = std::max(box[i].low, 1.01 * distance);
    if (box[i].low >= box[i].high)
      throw InputError("robust", space.names()[i] + " could then reach 0; raise its bounds");
  }
  return box;
}

double worst_score(const MinimaxProblem& problem, const Point& x) {
  return problem.worst(x, Effort::full, {}).front().value;
}

/// Rounds the weights to the fewest decimals, from 4 to 8, that do not worsen the factor. At a
/// defective eigenvalue, even 1e-5 can matter.
Candidate printable(const Candidate& optimum, const MinimaxProblem& problem,
                    const WeightSpace& space) {
  double unrounded = optimum.value;
  for (int decimals = 4;; ++decimals) {
    const Point x = space.rounded(optimum.x, decimals);
    const double score = worst_score(problem, x);
    const auto costs_nothing = [&] { return factor_of(score) <= factor_of(unrounded) + 1e-4; };
    // An interrupted search may have left a value that is too low.
    if (decimals == 4 && !costs_nothing()) unrounded = worst_score(problem, optimum.x);
    if (costs_nothing() || decimals == 8) return {x, score};
  }
}

/// How far one weight can go towards `limit` before the score passes `ceiling`. Uses the secant
/// method, aiming just under `ceiling`.
double edge_of_range(const std::function<double(const Point&)>& score, const Candidate& best,
                     std::size_t weight, double limit, double ceiling) {
  struct Trial {
    double distance, score;
  };
  const double room = std::abs(limit - best.x[weight]);
  const auto place = [&](double distance) {
    return distance == room ? limit
                            : best.x[weight] + std::copysign(distance, limit - best.x[weight]);
  };
  const double margin = 0.02 * (ceiling - best.value);
  Trial good{0, best.value};
  Trial last = good;
  double bad = INFINITY;
  for (double distance = std::min(0.02, room); good.distance < room;) {
    Point x = best.x;
    x[weight] = place(distance);
    const Trial trial{distance, score(x)};
    if (trial.score <= ceiling) good = trial;
    if (!(trial.score <= ceiling)) bad = distance;
    const double width = bad - good.distance;
    if (good.score > ceiling - 2 * margin || width <= std::max(2e-4, 0.04 * good.distance)) break;
    const double slope = (trial.score - last.score) / (distance - last.distance);
    const double aim = slope > 0 ? distance + (ceiling - margin - trial.score) / slope : INFINITY;
    distance = std::isinf(bad) ? std::min(std::clamp(aim, 1.02 * distance, 4 * distance), room)
               : aim > good.distance + 0.02 * width && aim < bad - 0.02 * width
                   ? aim
                   : good.distance + width / 2;
    last = trial;
  }
  return place(good.distance);
}

std::map<std::string, Interval> ranges_of(const MinimaxProblem& problem, const Box& box,
                                          const WeightSpace& space, const Candidate& best) {
  const double ceiling = score_of(1.1 * factor_of(best.value));
  std::vector<Scenario> hints;
  for (const BadCase& bad_case : problem.worst(best.x, Effort::full, {})) {
    if (hints.size() < 3) hints.push_back(bad_case.scenario);
  }
  Box ranges = box;
  parallel_for(2 * box.size(), [&](std::size_t side) {
    double& edge = side % 2 == 0 ? ranges[side / 2].low : ranges[side / 2].high;
    std::vector<Scenario> edge_hints = hints;
    const auto score_by = [&](Effort effort) {
      return [&, effort](const Point& x) {
        return problem.worst(x, effort, edge_hints).front().value;
      };
    };
    edge = edge_of_range(score_by(Effort::quick), best, side / 2, edge, ceiling);
    // Quick searches miss the narrow peaks that are common near an optimum.
    Point x = best.x;
    x[side / 2] = edge;
    const BadCase worst = problem.worst(x, Effort::full, edge_hints).front();
    if (worst.value <= ceiling + 0.02 * (ceiling - best.value)) return;
    edge_hints.push_back(worst.scenario);
    edge = edge_of_range(score_by(Effort::full), best, side / 2, edge, ceiling);
  });
  std::map<std::string, Interval> named;
  for (std::size_t i = 0; i < box.size(); ++i) named[space.names()[i]] = ranges[i];
  return named;
}

/// The best optimum, and the other optima with factors under `ceiling`. Optima with equal factors
/// lie in one flat valley, which is listed once.
std::vector<LocalOptimum> listed_optima(const std::vector<Candidate>& optima,
                                        const WeightSpace& space, double ceiling) {
  std::vector<LocalOptimum> listed;
  for (const Candidate& optimum : optima) {
    const double factor = factor_of(optimum.value);
    if (listed.empty() || (factor < ceiling && factor > 1.002 * listed.back().factor)) {
      listed.push_back({space.weights(optimum.x), factor});
    }
  }
  return listed;
}

MinimaxOptions minimax_options(const Search& search, const Box& box, const WeightSpace& space) {
  MinimaxOptions options{search.starts.value_or(usual_starts(box.size())), search.seed};
  if (!space.start().empty()) options.given.push_back(nearest_in(box, space.start()));
  if (search.progress) {
    options.progress = [&search](int done, int total, double best) {
      search.progress(
          fmt::format("search {} of {}, best factor {:.4f}", done, total, factor_of(best)));
    };
  }
  return options;
}

std::vector<Model> models_over(const Model& model, const std::optional<Range>& range) {
  if (!range) return {model};
  std::vector<Model> models;
  for (const double value : values_of(*range, "over"))
    models.push_back(model.with_constant(range->name, value));
  return models;
}

/// The steps of `optimize`. Any of them may be stopped, and leaves the result so far.
class Optimization {
 public:
  Optimization(const Model& model, const Cycle& cycle, const OptimizeOptions& options)
      : cycle_(cycle),
        options_(options),
        plan_(plan_hierarchy(model, cycle)),
        space_(plan_, goal_search(plan_, options)),
        problems_(models_, cycle, space_, options) {
    check_robust(options.robust, space_);
    box_ = safe_box(space_, plan_.weights, options.robust);
    if (options.grid) check_grid(plan_, *options.grid);
    models_ = models_over(model, options.over);
    optima_ = {{nearest_in(box_, space_.start().empty() ? Point(box_.size(), 1) : space_.start()),
                INFINITY}};
  }

  /// Builds the problem, so that input that cannot be analyzed is refused before any search.
  void set_up() { problem(); }

  /// With walls, only on narrow strips: they are cheap enough for many starts.
  void search() {
    MinimaxOptions options = minimax_options(options_.search, box_, space_);
    if (options_.walls) {
      options.tolerance = wall_tolerance;
      options.finish = {.rounds = 3, .retries = 0};
    }
    descend(*problems_.get(WallScope::narrow).robust, options);
  }

  /// Continues from the best optima of `search`, with all the walls.
  void refine() {
    if (!options_.walls) return;
    MinimaxOptions options = minimax_options(options_.search, box_, space_);
    options.starts = 0;
    options.tolerance = wall_tolerance;
    options.finish = {.descents = 2, .rounds = 12, .retries = 2};
    for (const LocalOptimum& optimum : distinct_optima(1.25)) {
      if (options.given.size() < 4) options.given.push_back(space_.point(plan_, optimum.weights));
    }
    descend(problem(), options);
  }

  /// The optima whose factor is under `ratio` times the best or, without a ratio, under 1.
  [[nodiscard]] std::vector<LocalOptimum> distinct_optima(std::optional<double> ratio = {}) const {
    return listed_optima(optima_, space_, ratio ? *ratio * factor_of(optima_.front().value) : 1);
  }

  /// Rounds the optima, and analyzes the best optimum.
  void evaluate() {
    if (is_evaluated()) return;
    std::vector<Candidate> optima;
    optima.reserve(optima_.size());
    for (const Candidate& optimum : optima_)
      optima.push_back(printable(optimum, problem(), space_));
    std::stable_sort(optima.begin(), optima.end(),
                     [](const Candidate& a, const Candidate& b) { return a.value < b.value; });
    std::vector<std::string> warnings = compare_with_start(optima.front());
    const Point& best = optima.front().x;
    if (options_.over)
      worst_model_ = static_cast<std::size_t>(problems_.get(WallScope::whole)
                                                  .nominal->worst(best, Effort::full, {})
                                                  .front()
                                                  .scenario.back());
    const Analysis analysis =
        analyze(models_[worst_model_], cycle_, space_.weights(best),
                {options_.grid, options_.cells, options_.goal == Goal::condition,
                 options_.goal == Goal::norm, options_.walls, options_.boundary});
    append(warnings, analysis.warnings);
    append(warnings, space_.on_bounds(best));
    if (const double searched = factor_of(optima.front().value);
        analysis.walls && analysis.walls->factor > searched + 10 * wall_tolerance)
      warnings.push_back(fmt::format(
          "the search reached {:.3f} on narrow strips, but on wider ones these weights "
          "give {:.3f}, so they may not be the best there; `tune` works on the mesh itself",
          searched, analysis.walls->factor));
    result_ = {.weights = space_.weights(best),
               .factor = analysis.factor,
               .smoothing_factor = analysis.smoothing_factor,
               .optima = listed_optima(optima, space_,
                                       seeks_a_factor() ? 1 : 2 * factor_of(optima.front().value)),
               .warnings = warnings,
               .eigenvalue_range = analysis.eigenvalue_range,
               .condition_number = analysis.condition_number,
               .norm = analysis.norm,
               .walls = analysis.walls};
    if (options_.robust > 0) result_.robust_factor = factor_of(optima.front().value);
    if (options_.over)
      result_.worst_constant = models_[worst_model_].constants().at(options_.over->name);
    optima_ = std::move(optima);
  }

  void examine() {
    if (options_.search.progress) options_.search.progress("ranges and checks");
    result_.ranges = ranges_of(problem(), box_, space_, optima_.front());
    if (options_.check && converges())
      check_optimum(result_, models_[worst_model_], cycle_, options_);
  }

  Optimum finish(bool interrupted) {
    std::vector<std::string>& warnings = result_.warnings;
    warnings.insert(warnings.begin(), space_.warnings().begin(), space_.warnings().end());
    if (!is_evaluated()) {
      result_.weights = space_.weights(space_.rounded(optima_.front().x, 4));
    } else if (seeks_a_factor() && !converges()) {
      warnings.push_back(fmt::format(
          "no convergent cycle was found: the best factor is {:.4g}; {}",
          factor_of(optima_.front().value),
          advice(interrupted, "try more sweeps, another relaxation or wider --bounds")));
    }
    if (!seeks_a_factor() && is_evaluated() && !converges())
      warnings.emplace_back(
          "with these weights the cycle converges only within a Krylov method, so no check was "
          "run");
    if (interrupted) warnings.push_back(interruption_warning(is_evaluated()));
    result_.interrupted = interrupted;
    result_.evaluations = problems_.evaluations();
    return std::move(result_);
  }

 private:
  static constexpr double wall_tolerance = 2e-3;  // about the error of a strip's eigenvalues

  const MinimaxProblem& problem() { return *problems_.get(WallScope::whole).robust; }

  void descend(const MinimaxProblem& minimax_problem, const MinimaxOptions& options) {
    const MinimaxResult found = minimax(minimax_problem, box_, options);
    if (std::isfinite(found.optima.front().value)) optima_ = found.optima;
    if (found.interrupted) throw Stopped();
  }

  [[nodiscard]] bool is_evaluated() const { return !std::isnan(result_.factor); }
  [[nodiscard]] bool seeks_a_factor() const {
    return options_.goal == Goal::convergence || options_.goal == Goal::smoothing;
  }
  [[nodiscard]] bool converges() const {
    return (seeks_a_factor() ? factor_of(optima_.front().value) : result_.factor) < 0.9995;
  }

  /// Takes the start if it is better; returns a warning if a better start lies outside the bounds.
  std::vector<std::string> compare_with_start(Candidate& best) {
    const Point& start = space_.start();
    if (start.empty()) return {};
    const Point allowed = nearest_in(box_, start);
    if (const double score = worst_score(problem(), allowed); score < best.value)
      best = {allowed, score};
    if (allowed == start) return {};
    const double score = worst_score(problem(), start);
    if (score >= best.value) return {};
    return {fmt::format("the starting weights are better, with {:.4g}, but lie outside the bounds",
                        factor_of(score))};
  }

  const Cycle& cycle_;
  const OptimizeOptions& options_;
  Hierarchy plan_;
  WeightSpace space_;
  Box box_;
  std::vector<Model> models_;  // one for each value of `over`
  std::size_t worst_model_ = 0;
  GoalProblems problems_;
  std::vector<Candidate> optima_;  // best first
  Optimum result_{.factor = NAN};
};

}  // namespace

std::vector<LocalOptimum> detail::local_optima(const Model& model, const Cycle& cycle,
                                               const OptimizeOptions& options) {
  Optimization optimization(model, cycle, options);
  optimization.search();
  return optimization.distinct_optima();
}

Optimum optimize(const Model& model, const Cycle& cycle, const OptimizeOptions& options) {
  const Deadline deadline(options.search);
  Optimization optimization(model, cycle, options);
  const bool finished = deadline.attempt([&] {
    optimization.set_up();
    optimization.search();
    optimization.refine();
    optimization.evaluate();
    optimization.examine();
  });
  if (!finished) in_overtime([&] { optimization.evaluate(); });
  return optimization.finish(!finished);
}

}  // namespace lfakit
