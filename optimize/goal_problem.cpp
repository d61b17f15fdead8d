#include "optimize/goal_problem.hpp"

#include "optimize/minimax/worst_case.hpp"

namespace lfakit::detail {

const GoalProblems::Problems& GoalProblems::get(WallScope scope) {
  if (!options_.walls) scope = WallScope::whole;
  if (const auto known = built_.find(scope); known != built_.end()) return known->second;
  std::vector<std::shared_ptr<const MinimaxProblem>> cases;
  for (std::size_t model = 0; model < models_.size(); ++model) {
    if (model == interiors_.size()) {
      interiors_.push_back(std::make_shared<FactorProblem>(
          analyzable_hierarchy(models_[model], cycle_, options_.cells), space_, options_.goal,
          options_.grid));
    }
    cases.push_back(options_.walls ? with_walls(model, scope) : interiors_[model]);
  }
  const auto nominal = std::make_shared<WorstOfSeveral>(std::move(cases));
  Problems problems{nominal, nominal};
  if (options_.robust > 0)
    problems.robust =
        std::make_shared<WorstNearby>(nominal, space_.names().size(), options_.robust);
  return built_[scope] = problems;
}

std::shared_ptr<const MinimaxProblem> GoalProblems::with_walls(std::size_t model, WallScope scope) {
  std::vector<std::shared_ptr<const MinimaxProblem>> parts{interiors_[model]};
  for (const auto& strip : strip_factors(models_[model], cycle_, options_.boundary, options_.cells,
                                         interiors_[model]->symmetries(), scope))
    parts.push_back(strips_.emplace_back(std::make_shared<StripProblem>(strip, space_)));
  return std::make_shared<WorstOfSeveral>(std::move(parts));
}

std::size_t GoalProblems::evaluations() const {
  std::size_t sum = 0;
  for (const auto& interior : interiors_) sum += interior->evaluations();
  for (const auto& strip : strips_) sum += strip->evaluations();
  return sum;
}

}  // namespace lfakit::detail
