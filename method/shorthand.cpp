#include "method/shorthand.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "lfakit/error.hpp"
#include "method/hierarchy.hpp"
#include "method/schemes/fit.hpp"
#include "method/weights/formula.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

void check_counts(const ModelData& model, const Cycle& cycle) {
  require_range("nu1", cycle.pre, 0, max_sweeps);
  require_range("nu2", cycle.post, 0, max_sweeps);
  require_range("inner-sweeps", cycle.inner_pre, 0, max_sweeps);
  require_range("inner-sweeps", cycle.inner_post, 0, max_sweeps);
  if (cycle.gamma != exact) require_range("gamma", cycle.gamma, 0, 100);
  require_range("levels", cycle.levels, 2, 20);
  require_range("wall-sweeps", cycle.wall_sweeps, 0, 100);
  require_range("wall-width", cycle.wall_width, 1, max_wall_width);
  if (cycle.method && (cycle.wall_sweeps != 0 || cycle.wall_width != Cycle().wall_width))
    throw InputError("method", "has its own steps; give those along the walls a `wall_width`");
  if (cycle.relaxation && cycle.relax)
    throw InputError("relax", "give `relaxation` or `relax`, not both");
  if (cycle.method && (cycle.relaxation || cycle.relax || cycle.pre != 1 || cycle.post != 1 ||
                       cycle.gamma != 1 || cycle.inner_pre != 1 || cycle.inner_post != 1))
    throw InputError("method",
                     "has its own steps, so the cycle takes no relaxation, sweeps or gamma");
  if (!model.has_low_order() &&
      (cycle.gamma != 1 || cycle.inner_pre != 1 || cycle.inner_post != 1)) {
    throw InputError(cycle.gamma != 1 ? "gamma" : "inner-sweeps",
                     fmt::format("describes the low-order multigrid, and model '{}' has none; use "
                                 "--nu1, --nu2 and --cycle",
                                 model.name));
  }
}

/// Adds a weight for each level from `first` on, such as omega1, omega2, ... Each defaults to the
/// weight of the previous level.
void add_level_weights(WeightTable& table, WeightKind kind, int first, int levels,
                       int free_levels) {
  std::optional<int> above;
  for (int level = first; level < levels; ++level) {
    const std::string name = WeightName{kind, level}.text();
    if (!table.find(name))
      table.all.push_back({name, 1, above, level < free_levels, WeightName{kind}.is_alpha()});
    above = table.find(name);
  }
}

void write_out(Recipe& recipe, const Model& model, const Cycle& cycle) {
  const Needs needs = ChosenRelaxation(*cycle.relax, model.data()).needs;
  recipe.defect_correction = model.data().has_low_order();
  recipe.smooths_with_one_sweep = true;
  if (recipe.defect_correction) {
    ++recipe.levels;
    recipe.method.levels[0].visits = cycle.gamma;
  }
  for (const auto kind : {WeightKind::omega, WeightKind::alpha, WeightKind::beta})
    add_level_weights(recipe.weights, kind, 0, recipe.levels, recipe.defect_correction ? 2 : 1);
  const auto step_with = [&](WeightKind omega, WeightKind alpha, WeightKind beta, int level,
                             int sweeps) {
    Step step{*cycle.relax, WeightName{omega, level}.text(), sweeps};
    if (needs.alpha) step.alpha = WeightName{alpha, level}.text();
    if (needs.beta) step.beta = WeightName{beta, level}.text();
    return step;
  };
  using enum WeightKind;
  Step along_walls = step_with(wall_omega, wall_alpha, wall_beta, 0, cycle.wall_sweeps);
  along_walls.wall_width = cycle.wall_width;
  for (const auto kind : {wall_omega, wall_alpha, wall_beta}) {
    if (cycle.wall_sweeps > 0) add_level_weights(recipe.weights, kind, 0, 1, 1);
  }
  for (int level = 0; level + 1 < recipe.levels; ++level) {
    const auto sweeps = [&](int count) {
      if (cycle.wall_sweeps == 0)
        return std::vector(count == 0 ? 0 : 1, step_with(omega, alpha, beta, level, count));
      std::vector<Step> steps;
      for (int sweep = 0; sweep < count; ++sweep)
        append(steps, {step_with(omega, alpha, beta, level, 1), along_walls});
      return steps;
    };
    const bool is_inner = recipe.defect_correction && level > 0;
    recipe.method.levels[level].pre = sweeps(is_inner ? cycle.inner_pre : cycle.pre);
    recipe.method.levels[level].post = sweeps(is_inner ? cycle.inner_post : cycle.post);
  }
}

void adopt_user_method(Recipe& recipe, const Model& model, const Method& method) {
  recipe.method = method;
  recipe.defect_correction = has_defect_correction(model, method);
  if (recipe.defect_correction) ++recipe.levels;
  recipe.weights.are_the_users = true;
  Weights all = method.weights;
  for (const std::string& name : weights_named_by(method)) all.emplace(name, 1);
  const auto steps = steps_of(method);
  for (const auto& [name, value] : all) {
    const auto is_alpha = [&weight_name = name](const Step* step) {
      return step->alpha.text() == weight_name;
    };
    recipe.weights.all.push_back(
        {name, value, {}, true, std::any_of(steps.begin(), steps.end(), is_alpha)});
  }
}

using Options = std::map<std::string, std::string>;

std::string text_of(Setting::Value value) { return Setting{"", std::move(value)}.text(); }

/// Converts each Relaxation type to its name and options.
struct Spelling {
  Relax operator()(Jacobi /*type*/) const { return "jacobi"; }
  Relax operator()(CollectiveJacobi /*type*/) const { return "collective-jacobi"; }
  Relax operator()(const BlockJacobi& r) const {
    return {"block-jacobi", Options{{"block", text_of(r.block)}}};
  }
  Relax operator()(const LineJacobi& r) const {
    const auto name = [](int axis) {
      if (axis < 0 || axis >= 3) throw InputError("axis", "the model has no such axis");
      return axis_names[axis];
    };
    return {"line-jacobi", Options{{"axis", join(names_of(r.axes, name), ",")}}};
  }
  Relax operator()(GaussSeidel r) const {
    return {"gauss-seidel",
            Options{{"direction", direction_names.at(static_cast<int>(r.direction))}}};
  }
  Relax operator()(RedBlack /*type*/) const { return "red-black"; }
  Relax operator()(const Chebyshev& r) const {
    return {"chebyshev", Options{{"order", text_of(r.order)},
                                 {"kind", chebyshev_kind_names.at(static_cast<int>(r.kind))},
                                 {"spectrum", text_of(std::vector{r.lower, r.upper})}}};
  }
  Relax operator()(const Vanka& r) const { return {"vanka", Options{{"patch", r.patch}}}; }
  Relax operator()(const ColouredVanka& r) const {
    return {"coloured-vanka", Options{{"patch", r.patch}, {"colours", text_of(r.colours)}}};
  }
  Relax operator()(BraessSarazin r) const {
    return {"braess-sarazin", Options{{"schur-sweeps", text_of(count_or_exact(r.schur_sweeps))}}};
  }
  Relax operator()(Uzawa r) const {
    return {"uzawa", Options{{"schur-sweeps", text_of(count_or_exact(r.schur_sweeps))}}};
  }
};

template <std::size_t... index>
std::vector<Relaxation> every_type(std::index_sequence<index...> /*indices*/) {
  return {Relaxation(std::in_place_index<index>)...};
}

}  // namespace

std::string name_of(const Relaxation& relaxation) { return Relax(relaxation).name; }

std::optional<Relaxation> relaxation_named(const std::string& name) {
  for (const Relaxation& type :
       every_type(std::make_index_sequence<std::variant_size_v<Relaxation>>())) {
    if (name_of(type) == relaxation_kind(name).name) return type;
  }
  return {};
}

std::vector<const Step*> steps_of(const Method& method) {
  std::vector<const Step*> all;
  const auto add = [&](const std::vector<Step>& steps) {
    for (const Step& step : steps) all.push_back(&step);
  };
  add(method.pre);
  add(method.post);
  for (const auto& [level, rule] : method.levels) {
    if (rule.pre) add(*rule.pre);
    if (rule.post) add(*rule.post);
  }
  return all;
}

std::set<std::string> weights_named_by(const Method& method) {
  std::set<std::string> names;
  const auto add = [&](const std::optional<Weight>& weight) {
    if (!weight) return;
    for (const std::string& name : names_in(*weight)) names.insert(name);
  };
  for (const Step* step : steps_of(method)) {
    for (const Weight& weight : {step->omega, step->alpha, step->beta}) add(weight);
    for (const Weight& weight : step->polynomial) add(weight);
  }
  add(method.scale);
  for (const auto& [level, rule] : method.levels) add(rule.scale);
  return names;
}

bool has_wall_steps(const Cycle& cycle) {
  if (!cycle.method) return cycle.wall_sweeps > 0;
  const auto steps = steps_of(*cycle.method);
  return std::any_of(steps.begin(), steps.end(),
                     [](const Step* step) { return step->wall_width.has_value(); });
}

bool has_defect_correction(const Model& model, const Method& method) {
  return model.data().has_low_order() &&
         (!method.levels.contains(0) || method.levels.at(0).low_order);
}

bool depends_on_mesh_size(const Model& model, const Cycle& cycle) {
  if (depends_on_mesh_size(model.data())) return true;
  if (!cycle.method) return false;
  const auto steps = steps_of(*cycle.method);
  return std::any_of(steps.begin(), steps.end(), [](const Step* step) {
    return !step->multiply.empty() || !step->through.empty() || !step->restriction.empty();
  });
}

Cycle resolve_cycle(const Model& model, const Cycle& cycle) {
  const ModelData& data = model.data();
  const int dimension = data.dimension();
  check_counts(data, cycle);
  Cycle resolved = cycle;
  if (!cycle.method) {
    const ChosenRelaxation chosen(
        cycle.relaxation ? Relax(*cycle.relaxation) : cycle.relax.value_or(Relax()), data);
    require_fit(chosen, data, data.terms);
    resolved.relax = chosen.complete();
    resolved.relaxation.reset();
  }

  Index3 factors =
      data.own_transfers.ratio != ones ? data.own_transfers.ratio : on_axes(dimension, 2, 1);
  if (data.turned_coarsening && !cycle.coarsening.empty())
    throw InputError("coarsening", "the model has a coarse lattice of its own; leave this out");
  if (!cycle.coarsening.empty()) factors = per_axis("coarsening", cycle.coarsening, dimension, 64);
  if (factors == ones) throw InputError("coarsening", "must be above 1 along some axis");
  if (!data.turned_coarsening)
    resolved.coarsening.assign(factors.begin(), factors.begin() + dimension);

  // With exact integration, R K P is the element of lower degree.
  const bool same_as_galerkin = cycle.coarse_degree && data.source.empty();
  const CoarseOperator kind = cycle.coarse.value_or(data.default_coarse);
  const auto obstacle = obstacle_to(kind, data, cycle.coarse_degree.has_value(), factors);
  if (obstacle && cycle.coarse && !same_as_galerkin)
    throw InputError("coarse", *obstacle + "; use galerkin");
  resolved.coarse = obstacle ? CoarseOperator::galerkin : kind;
  return resolved;
}

LevelRule Recipe::rule(int level) const {
  LevelRule level_rule = method.levels.contains(level) ? method.levels.at(level) : LevelRule{};
  if (!level_rule.pre) level_rule.pre = method.pre;
  if (!level_rule.post) level_rule.post = method.post;
  if (defect_correction && level == 0) {
    if (!level_rule.scale) level_rule.scale = method.scale.value_or("tau");
    return level_rule;
  }
  if (!level_rule.scale)
    level_rule.scale = method.scale.value_or(WeightName{WeightKind::sigma, level}.text());
  if (level_rule.prolongation.empty()) level_rule.prolongation = method.prolongation;
  if (level_rule.restriction.empty()) level_rule.restriction = method.restriction;
  return level_rule;
}

Recipe expand(const Model& model, const Cycle& cycle) {
  const Cycle resolved = resolve_cycle(model, cycle);
  Recipe recipe{
      .method = {},
      .levels = resolved.levels,
      .shape = resolved.shape,
      .coarsening = resolved.coarsening.empty()
                        ? model.data().own_transfers.ratio
                        : per_axis("coarsening", resolved.coarsening, model.dimension(), 64),
      .coarse = *resolved.coarse};
  resolved.method ? adopt_user_method(recipe, model, *resolved.method)
                  : write_out(recipe, model, resolved);

  const int first = recipe.defect_correction ? 1 : 0;
  if (resolved.coarse_degree && !recipe.rule(first).degree && recipe.rule(first).coarsening.empty())
    recipe.method.levels[first].degree = resolved.coarse_degree;
  WeightTable& weights = recipe.weights;
  weights.sigma0_is_tau = recipe.defect_correction;
  if (recipe.defect_correction && !weights.find("tau"))
    weights.all.push_back({.name = "tau", .is_free = true});
  add_level_weights(weights, WeightKind::sigma, first, recipe.levels - 1, 0);
  if (resolved.method) static_cast<void>(weights.canonical(resolved.method->weights));
  return recipe;
}

}  // namespace lfakit::detail

lfakit::Relax::Relax(const Relaxation& relaxation)
    : Relax(std::visit(detail::Spelling(), relaxation)) {}
