#include "report/notes.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "method/shorthand.hpp"
#include "method/weights/weights.hpp"
#include "report/settings.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

bool has_orders(const Model& model) {
  const auto& terms = model.data().terms;
  return std::any_of(terms.begin(), terms.end(),
                     [](const Term& term) { return term.order != Index3{}; });
}

std::vector<IdleFlags> idle_relaxation_flags(const Model& model, const Relax& relax,
                                             const Hierarchy& plan) {
  const bool relaxes = std::any_of(plan.levels.begin(), plan.levels.end(),
                                   [](const Level& level) { return !level.steps.empty(); });
  std::vector<IdleFlags> idle;
  for (const Flag& flag : relaxation_flags()) {
    if (!relaxes || !relax.options.contains(flag.name))
      idle.push_back({{flag.name}, relaxes ? "on " + relax.name : "without sweeps"});
  }
  if (relax.name == "chebyshev" && relax.options.at("kind") == "fourth" &&
      !relax.options.at("spectrum").starts_with("0,"))
    idle.push_back({{"spectrum"}, "at its lower end: the fourth kind starts from 0"});
  if (!relaxes) idle.push_back({{"relax", "wall-sweeps"}, "without sweeps"});
  if (!model.data().has_low_order())
    idle.push_back({{"gamma", "inner-sweeps"}, "on a model without a low-order companion"});
  return idle;
}

}  // namespace

std::vector<IdleFlags> idle_flags(const Model& model, const Cycle& cycle) {
  const Hierarchy plan = plan_hierarchy(model, cycle);
  std::vector<IdleFlags> idle;
  if (!cycle.method) idle = idle_relaxation_flags(model, *resolve_cycle(model, cycle).relax, plan);
  if (cycle.wall_sweeps == 0) idle.push_back({{"wall-width"}, "without --wall-sweeps"});
  if (!has_orders(model))
    idle.push_back(
        {{"stretch"}, "on this model: like an imported one, its stencils have no `order`"});
  if (plan.is_capped && plan.size() <= (plan.defect_correction ? 2 : 1)) {
    idle.push_back(
        {{"levels", "cycle", "coarse", "coarse-degree", "inner-sweeps"},
         cycle.method ? "on a method that has no multigrid" : "when --gamma is 0 or exact"});
  } else if (cycle.levels == 2) {
    if (cycle.shape != Shape::V) idle.push_back({{"cycle"}, "with two levels"});
    if (cycle.coarse_degree)
      idle.push_back({{"coarsening"}, "when the only coarse level is that of --coarse-degree"});
  } else if (plan.size() < cycle.levels + (plan.defect_correction ? 1 : 0)) {
    idle.push_back(
        {{"levels"},
         fmt::format("below level {}, which the method solves exactly", plan.size() - 1)});
  }
  if (cycle.coarse_degree && cycle.coarse == CoarseOperator::rediscretized)
    idle.push_back({{"coarse"}, "here: the element of lower degree is R K P"});
  if (!cycle.method) return idle;

  const Recipe recipe = expand(model, cycle);
  bool sets_visits = cycle.levels > 2;
  bool sets_coarse = true;
  bool sets_coarsening = true;
  for (int level = plan.defect_correction ? 1 : 0; level + 1 < plan.size(); ++level) {
    const LevelRule rule = recipe.rule(level);
    sets_visits = sets_visits && (rule.visits || level + 2 == plan.size());
    sets_coarse = sets_coarse && (rule.coarse || rule.degree);
    sets_coarsening = sets_coarsening && (!rule.coarsening.empty() || rule.degree);
  }
  const auto first = cycle.method->levels.find(plan.defect_correction ? 1 : 0);
  if (first != cycle.method->levels.end() &&
      (first->second.degree || !first->second.coarsening.empty()))
    idle.push_back({{"coarse-degree"}, "when that level of the method has its own"});
  if (sets_visits)
    idle.push_back({{"cycle"}, "when every level of the method has its own `visits`"});
  if (sets_coarse) idle.push_back({{"coarse"}, "when every level of the method has its own"});
  if (sets_coarsening)
    idle.push_back({{"coarsening"}, "when every level of the method has its own"});
  return idle;
}

std::vector<IdleFlags> flags_switched_off(const Model& model, const Cycle& cycle,
                                          const Weights& weights) {
  if (cycle.method) return {};
  const auto is_zero = [&](const std::string& name) {
    return weights.contains(name) && weights.at(name) == 0;
  };
  std::vector<IdleFlags> idle;
  if (is_zero("tau") && model.data().has_low_order()) {
    idle.push_back({coarse_level_flags, "when --tau is 0"});
    for (const std::string& name : keys_of(weights)) {
      if (WeightName::parse(name)->level > 0) idle.back().flags.push_back(name);
    }
  }
  if (is_zero("omega0") && (model.data().has_low_order() || cycle.levels == 2))
    idle.push_back({{"nu1", "nu2"}, "when --omega0 is 0"});
  return idle;
}

std::vector<std::string> cycle_warnings(const Model& model, const Cycle& cycle) {
  const Hierarchy plan = plan_hierarchy(model, cycle);
  std::vector<std::string> warnings = plan.warnings;
  const auto is_rediscretized = [](const Level& level) {
    return !level.is_galerkin && level.cell != ones;
  };
  if (std::any_of(plan.levels.begin(), plan.levels.end(), is_rediscretized) && !has_orders(model) &&
      !model.data().weak_form) {
    warnings.emplace_back(
        "no stencil of this model has an `order`, so the rediscretized operator is the same "
        "stencil, unscaled; give orders, or use --coarse galerkin");
  }
  if (!cycle.method) return warnings;
  for (const std::string& name : unused_weights(plan, cycle.method->weights))
    warnings.push_back(fmt::format("the method's weight {} has no effect on this cycle", name));
  return warnings;
}

bool has_steps_along_walls(const Cycle& cycle) { return has_wall_steps(cycle); }

bool analysis_depends_on_h(const Model& model, const Cycle& cycle) {
  return depends_on_mesh_size(model, cycle);
}

}  // namespace lfakit::app
