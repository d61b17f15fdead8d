#include "lfakit/optimize.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lfa/support/parallel.hpp"
#include "lfakit/analysis.hpp"
#include "optimize/factor_problem.hpp"
#include "optimize/reality_check.hpp"
#include "optimize/worst_case.hpp"

namespace lfakit {
namespace {

using namespace detail;
using Effort = MinimaxProblem::Effort;
using Goal = OptimizeOptions::Goal;

/// Only level 0 enters the smoothing factor, so the other weights are left as they are.
Search smoothing_search(const Hierarchy& plan, Search search) {
  if (!plan.cycle.coarse_degree && plan.levels[0].pre + plan.levels[0].post > 0) {
    search.fixed = canonical(search.fixed);
    Weights base = search.fixed;
    for (const auto& [name, value] : weights_in_use(plan, base, search.per_level)) {
      const WeightName weight = *WeightName::parse(name);
      if (weight.level > 0 || weight.kind == WeightKind::tau) search.fixed.try_emplace(name, value);
    }
    return search;
  }
  throw InputError("objective",
                   "the smoothing factor needs a sweep on level 0 and a coarser mesh below it");
}

void check_robust(double distance, const WeightSpace& space) {
  if (!(distance >= 0 && distance <= 1))
    throw InputError("robust", fmt::format("must be from 0 to 1, not {}", distance));
  if (distance > 0 && space.names().size() > WorstNearby::most_variables) {
    throw InputError("robust", fmt::format("takes at most {} free weights, not {}; fix some",
                                           WorstNearby::most_variables, space.names().size()));
  }
}

/// The box, less where a weight that is off by `distance` would be an alpha of 0 or less.
Box safe_box(const WeightSpace& space, double distance) {
  Box box = space.box();
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (distance == 0 || WeightName::parse(space.names()[i])->kind != WeightKind::alpha) continue;
    box[i].low = std::max(box[i].low, 1.01 * distance);
    if (box[i].low >= box[i].high)
      throw InputError("robust", space.names()[i] + " could then reach 0; raise its bounds");
  }
  return box;
}

double worst_score(const MinimaxProblem& problem, const Point& x) {
  return problem.worst(x, Effort::full, {}).front().value;
}

/// With as few decimals as cost nothing: at a defective eigenvalue, even 1e-5 can matter.
Candidate printable(const Candidate& optimum, const MinimaxProblem& problem,
                    const WeightSpace& space) {
  for (int decimals = 4;; ++decimals) {
    const Point x = space.rounded(optimum.x, decimals);
    const double score = worst_score(problem, x);
    if (factor_of(score) <= factor_of(optimum.value) + 1e-4 || decimals == 8) return {x, score};
  }
}

/// How far one weight can go towards `limit` before the factor passes `ceiling`.
double edge_of_range(const MinimaxProblem& problem, const Point& best, std::size_t weight,
                     double limit, double ceiling, const std::vector<Scenario>& hints) {
  const auto holds = [&](double value) {
    Point x = best;
    x[weight] = value;
    return problem.worst(x, Effort::quick, hints).front().value <= ceiling;
  };
  double good = best[weight];
  double bad = limit;
  for (double step = 0.01; good != limit; step *= 3) {
    bad = limit > good ? std::min(good + step, limit) : std::max(good - step, limit);
    if (!holds(bad)) break;
    good = bad;
  }
  while (std::abs(bad - good) > std::max(2e-4, 0.04 * std::abs(good - best[weight]))) {
    const double middle = (good + bad) / 2;
    (holds(middle) ? good : bad) = middle;
  }
  return good;
}

std::map<std::string, Interval> ranges_of(const MinimaxProblem& problem, const Box& box,
                                          const WeightSpace& space, const Candidate& best) {
  const double ceiling = score_of(1.1 * factor_of(best.value));
  std::vector<Scenario> hints;
  for (const Witness& witness : problem.worst(best.x, Effort::full, {})) {
    if (hints.size() < 3) hints.push_back(witness.scenario);
  }
  Box ranges = box;
  parallel_for(2 * box.size(), [&](std::size_t side) {
    double& edge = side % 2 == 0 ? ranges[side / 2].low : ranges[side / 2].high;
    edge = edge_of_range(problem, best.x, side / 2, edge, ceiling, hints);
  });
  std::map<std::string, Interval> named;
  for (std::size_t i = 0; i < box.size(); ++i) named[space.names()[i]] = ranges[i];
  return named;
}

/// The best, and the others that converge. Equal factors mean one flat valley: it is listed once.
std::vector<LocalOptimum> listed_optima(const std::vector<Candidate>& optima,
                                        const WeightSpace& space) {
  std::vector<LocalOptimum> listed;
  for (const Candidate& optimum : optima) {
    const double factor = factor_of(optimum.value);
    if (listed.empty() || (factor < 1 && factor > 1.002 * listed.back().factor)) {
      listed.push_back({space.weights(optimum.x), factor});
    }
  }
  return listed;
}

MinimaxOptions minimax_options(const Search& search, const Hierarchy& plan,
                               const WeightSpace& space) {
  const int free = static_cast<int>(space.names().size());
  // From three weights on there are many local minima, some with small basins.
  const int starts = free < 3 ? 7 * free : std::clamp(7 * free, 40, 70);
  MinimaxOptions options{search.starts.value_or(starts), search.seed};
  if (!search.start.empty()) options.given.push_back(space.point(plan, canonical(search.start)));
  if (search.progress) {
    options.progress = [&search](int done, int total, double best) {
      search.progress(
          fmt::format("search {} of {}, best factor {:.4f}", done, total, factor_of(best)));
    };
  }
  return options;
}

}  // namespace

Optimum optimize(const Model& model, const Cycle& cycle, const OptimizeOptions& options) {
  const auto stop = stop_condition(options.search);
  const Hierarchy plan = plan_hierarchy(model, cycle);
  const WeightSpace space(plan, options.goal == Goal::smoothing
                                    ? smoothing_search(plan, options.search)
                                    : options.search);
  check_robust(options.robust, space);
  const Box box = safe_box(space, options.robust);
  if (options.grid) check_grid(plan, *options.grid);

  std::vector<Model> models{model};
  if (options.over) {
    models.clear();
    for (const double value : values_of(*options.over, "over"))
      models.push_back(model.with_constant(options.over->name, value));
  }
  std::vector<std::shared_ptr<const FactorProblem>> parts;
  parts.reserve(models.size());
  for (const Model& each : models) {
    parts.push_back(std::make_shared<FactorProblem>(
        analyzable_hierarchy(each, cycle, options.cells), space, options.goal, options.grid));
  }
  const auto nominal = std::make_shared<WorstOfSeveral>(
      std::vector<std::shared_ptr<const MinimaxProblem>>(parts.begin(), parts.end()));
  const WorstNearby robust(nominal, box.size(), options.robust);
  const MinimaxProblem& problem =
      options.robust > 0 ? static_cast<const MinimaxProblem&>(robust) : *nominal;

  Optimum result{.warnings = space.warnings()};
  const StopScope stoppable(stop);
  MinimaxOptions search = minimax_options(options.search, plan, space);
  MinimaxResult found = minimax(problem, box, search);
  result.interrupted = found.interrupted;
  Candidate best;
  Model worst_model = model;
  {
    const StopScope to_the_end({}, StopScope::Outer::ignored);
    for (Candidate& optimum : found.optima) optimum = printable(optimum, problem, space);
    for (const Point& x : search.given) {
      if (const double score = worst_score(problem, x); score < found.optima.front().value)
        found.optima.front() = {x, score};
    }
    std::stable_sort(found.optima.begin(), found.optima.end(),
                     [](const Candidate& a, const Candidate& b) { return a.value < b.value; });
    best = found.optima.front();
    result.weights = space.weights(best.x);
    if (options.over) {
      worst_model = models[static_cast<std::size_t>(
          nominal->worst(best.x, Effort::full, {}).front().scenario.back())];
      result.worst_constant = worst_model.constants().at(options.over->name);
    }
    const Analysis analysis =
        analyze(worst_model, cycle, result.weights, {options.grid, options.cells});
    result.factor = analysis.factor;
    result.smoothing_factor = analysis.smoothing_factor;
    result.warnings.insert(result.warnings.end(), analysis.warnings.begin(),
                           analysis.warnings.end());
  }
  if (options.robust > 0) result.robust_factor = factor_of(best.value);
  result.optima = listed_optima(found.optima, space);
  for (auto& sentence : space.on_bounds(best.x)) result.warnings.push_back(std::move(sentence));
  const bool converges = factor_of(best.value) < 0.9995;
  if (!converges) {
    result.warnings.push_back(fmt::format(
        "no convergent cycle was found: the best factor is {:.4g}; try more sweeps, another "
        "relaxation or wider --bounds",
        factor_of(best.value)));
  }
  try {
    if (options.search.progress) options.search.progress("ranges and checks");
    if (!result.interrupted) result.ranges = ranges_of(problem, box, space, best);
    if (!result.interrupted && options.check && converges)
      check_optimum(result, worst_model, cycle, options.cells);
  } catch (const Stopped&) {
    result.interrupted = true;
  }
  if (result.interrupted)
    result.warnings.emplace_back(
        "interrupted: these are the best weights so far, and they are unchecked");
  for (const auto& part : parts) result.evaluations += part->evaluations();
  return result;
}

}  // namespace lfakit
