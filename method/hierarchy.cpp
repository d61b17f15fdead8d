#include "method/hierarchy.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "lfakit/error.hpp"
#include "method/operators.hpp"
#include "method/shorthand.hpp"
#include "method/steps.hpp"
#include "model/transfers/averaging.hpp"
#include "model/transfers/interpolation.hpp"
#include "model/transfers/operator_interpolation.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// Adds one level after another, as the recipe's rules say.
class Planner {
 public:
  Planner(const ModelData& model, const Recipe& recipe)
      : model_(model),
        recipe_(recipe),
        names_(recipe.weights.names()),
        fields_(model.layout.fields()),
        plan_{.weights = recipe.weights,
              .shape = recipe.shape,
              .defect_correction = recipe.defect_correction,
              .field_count = static_cast<int>(fields_.size())} {}

  Hierarchy plan() && {
    const LevelRule first = recipe_.rule(plan_.defect_correction ? 1 : 0);
    plan_.coarsening = at_origin(first.origin, [&] { return coarsening_of(first); });
    plan_.lowers_degree_first = first.degree.has_value();
    plan_.low = low_frequencies(model_, plan_.coarsening);
    plan_.levels.emplace_back(LevelOperator{{model_.dimension(), fields_, model_.period}});
    for (int index = 0;; ++index) {
      const bool is_last = plan_.is_capped || index + 1 == recipe_.levels;
      const LevelRule rule = recipe_.rule(index);
      if (!is_last) plan_steps(plan_.levels[index], rule, model_, names_);
      fit_tile(plan_.levels[index]);
      if (is_last) break;
      at_origin(rule.origin, [&] { add_level_below(index, rule); });
      if (plan_.size() == index + 1) break;
    }
    if (plan_.defect_correction && plan_.size() > 1)
      plan_.levels[0].layout = plan_.levels[1].layout;
    const Level& finest = plan_.levels[0];
    plan_.smoothing = finest.pre;
    std::erase_if(plan_.smoothing, [&](int step) { return finest.is_along_walls(step); });
    if (recipe_.smooths_with_one_sweep) plan_.smoothing.assign(finest.steps.empty() ? 0 : 1, 0);
    warn_of_unused_rules();
    warn_of_guesses();
    return std::move(plan_);
  }

 private:
  [[nodiscard]] Index3 coarsening_of(const LevelRule& rule) const {
    if (rule.coarsening.empty()) return recipe_.coarsening;
    const Index3 factors = per_axis("coarsening", rule.coarsening, model_.dimension(), 64);
    if (factors == ones) throw InputError("coarsening", "must be above 1 along some axis");
    if (rule.degree) throw InputError("a level has a `coarsening` or a `degree`, not both");
    return factors;
  }

  /// Enlarges the level's tile to a common multiple of the periods of its steps.
  void fit_tile(Level& level) const {
    Index3 tile = level.layout.tile();
    for (const Relaxer& relaxer : level.relaxers) {
      tile = lcm(tile, relaxer.needs.period);
      at_origin(relaxer.step.origin, [&] { require_room(tile); });
    }
    if (tile != level.layout.tile()) level.layout = {model_.dimension(), fields_, tile};
  }

  void require_room(const Index3& tile) const {
    const double points =
        1.0 * tile[0] * tile[1] * tile[2] * Layout(model_.dimension(), fields_).size();
    if (points <= max_tile_points) return;
    throw InputError(
        "relax",
        fmt::format(
            "with this model the relaxation repeats only after {} unknowns; the limit is {}",
            points, max_tile_points));
  }

  /// Coarsens to the model's rotated lattice. Returns the cell size of the next coarser level.
  Index3 turn_lattice(int index, const LevelRule& rule) {
    if (rule.degree || !rule.coarsening.empty() || !rule.prolongation.empty() ||
        !rule.restriction.empty() || plan_.defect_correction)
      throw InputError("coarsening",
                       "the model has a coarse lattice of its own, and so takes no other "
                       "coarsening, degree, transfer or low-order companion");
    for (const Relaxer& relaxer : plan_.levels[index].relaxers) {
      if (relaxer.colouring && fields_.front().to_lattice)
        throw InputError(
            fmt::format("level {} is turned against the cells that a `colour` counts; give it "
                        "steps of its own, such as red-black",
                        index));
    }
    const LatticeBasis lattice = model_.turned_coarsening.value().power(index + 1);
    const Real3 cell = to_real(lattice.period());
    if (cell[0] * cell[1] * cell[2] / lattice.volume() > max_tile_points)
      throw InputError("levels",
                       fmt::format("the lattice of level {} repeats only after more than {} points",
                                   index + 1, max_tile_points));
    fields_ = fields_on(lattice, model_.layout);
    return lattice.period();
  }

  /// Adds the next coarser level. Each of its tiles covers a whole number of fine tiles.
  void add_level_below(int index, const LevelRule& rule) {
    Level& fine = plan_.levels[index];
    if (rule.visits && *rule.visits != exact)
      require_range("visits", *rule.visits, index == 0 ? 0 : 1, 100);
    if (!rule.low_order && index > 0)
      throw InputError("only level 0 can have a low-order companion below it");
    plan_.is_capped = rule.visits && *rule.visits < 1;
    if (rule.visits == 0) return;
    fine.scale = {rule.scale.value(), names_};
    fine.visits = rule.visits;
    warn_of_shared_scale(index);

    Index3 ratio = ones;
    if (plan_.corrects_defect(index)) {
      if (rule.degree || rule.coarse || !rule.coarsening.empty() || !rule.prolongation.empty() ||
          !rule.restriction.empty())
        throw InputError(
            "below level 0 is the model's low-order companion, on the same unknowns; say this of "
            "level 1, or add low_order = false");
      fine.visits = rule.visits.value_or(1);
    } else if (model_.turned_coarsening) {
      ratio = floor_div(turn_lattice(index, rule), fine.cell);
    } else if (const Index3 factors = coarsening_of(rule); rule.degree) {
      fields_ = with_degree(fine.layout.untiled(), *rule.degree,
                            rule.origin.empty() ? "coarse-degree" : "degree");
      has_lower_degree_ = true;
    } else {
      ratio = factors;
    }
    const Index3 cell = fine.cell * ratio;
    if (*std::max_element(cell.begin(), cell.end()) > max_cells) {
      throw InputError(
          "levels",
          fmt::format("a cell of the coarsest level would span over {} fine ones; use fewer levels",
                      max_cells));
    }
    const Index3 tile = floor_div(lcm(fine.layout.tile(), ratio), ratio);
    require_room(tile);
    Level coarse(LevelOperator{{model_.dimension(), fields_, tile}, cell});
    coarse.is_galerkin = !plan_.corrects_defect(index) && is_galerkin(rule, cell);
    plan_.levels.push_back(std::move(coarse));
  }

  bool is_galerkin(const LevelRule& rule, const Index3& cell) {
    const CoarseOperator kind = rule.coarse.value_or(recipe_.coarse);
    if (kind == CoarseOperator::galerkin) return true;
    const auto obstacle = obstacle_to(kind, model_, has_lower_degree_, cell);
    if (obstacle && rule.coarse) throw InputError("coarse", *obstacle + "; use galerkin");
    if (obstacle && !has_lower_degree_)
      plan_.warnings.push_back(fmt::format("level {} is R K P, not {}: {}", plan_.size(),
                                           coarse_operator_names[static_cast<int>(kind)],
                                           *obstacle));
    return obstacle.has_value();
  }

  void warn_of_shared_scale(int level) {
    const Method& method = recipe_.method;
    const std::string& name = plan_.levels[level].scale.text();
    const bool is_stated =
        method.scale || (method.levels.contains(level) && method.levels.at(level).scale);
    if (recipe_.weights.are_the_users && !is_stated && weights_named_by(method).contains(name))
      plan_.warnings.push_back(fmt::format(
          "the weight {} also scales the correction on level {}; rename it, or give a `scale`",
          name, level));
  }

  void warn_of_unused_rules() {
    for (const auto& [level, rule] : recipe_.method.levels) {
      if (level < 0) throw InputError("method", "levels count from 0, the finest");
      if (!recipe_.weights.are_the_users) continue;
      if (rule.visits > 1 && level + 2 == plan_.size())
        plan_.warnings.push_back(
            fmt::format("`visits` has no effect on level {}: the next is solved exactly", level));
      if (level == 0 || level + 1 < plan_.size()) continue;
      plan_.warnings.push_back(
          fmt::format("what the method says of level {} has no effect: level {} is the last", level,
                      plan_.size() - 1));
    }
  }

  /// Warns of the guesses made in importing the model, if they matter to this cycle.
  void warn_of_guesses() {
    const auto uses = [&](const char* relaxation) {
      return std::any_of(plan_.levels.begin(), plan_.levels.end(), [&](const Level& level) {
        return std::any_of(
            level.relaxers.begin(), level.relaxers.end(), [&](const Relaxer& relaxer) {
              return relaxer.step.multiply.empty() &&
                     ChosenRelaxation(relaxer.step.relax, model_).kind->name == relaxation;
            });
      });
    };
    if (model_.matrices && model_.has_stencil && uses("vanka"))
      plan_.warnings.emplace_back(
          "on matrices a Vanka patch is what a constraint's row has entries for, and on the model "
          "it is whole cells; if those differ, so do the factors and the best weights");
    for (const Assumption& assumption : model_.assumptions) {
      const std::string& topic = assumption.topic;
      const bool is_irrelevant =
          topic == "walls" || (topic == "levels" && plan_.size() < 3) ||
          (topic == "interpolation" && !recipe_.rule(0).prolongation.empty()) ||
          (topic == "sweep" && !uses("gauss-seidel") && !uses("collective-gauss-seidel") &&
           !uses("ilu") && !uses("hiptmair") && !uses("distributive-gauss-seidel"));
      if (assumption.is_guess && !is_irrelevant)
        plan_.warnings.push_back(guess_warning(assumption));
    }
  }

  const ModelData& model_;
  const Recipe& recipe_;
  std::vector<std::string> names_;  // of the weights
  std::vector<Field> fields_;       // of the newest level
  bool has_lower_degree_ = false;
  Hierarchy plan_;
};

void discretize_level(LevelOperator& level, const ModelData& model, const PeriodicTerms& terms,
                      double h) {
  level.terms = discretize(terms.terms, terms.period, level.layout, spacing_of(level, model, h));
  level.stencil = stencil_of(level.terms);
}

/// The transfers between the rotated lattices of levels `index` and `index` + 1, on one-cell
/// layouts.
Transfers turned_transfers(const ModelData& model, int index, const Level& coarse,
                           const Level& fine) {
  const LatticeBasis coarsening = model.coarse_lattice();
  const Transfers& model_transfers = model.own_transfers;
  Stencil restriction = model_transfers.restriction;
  for (Entry entry : model_transfers.prolongation) {
    entry.value /= model.weak_form ? 1 : coarsening.volume();
    if (filtered(model_transfers.restriction, [&](const Entry& other) {
          return other.row == entry.row;
        }).empty())
      restriction.push_back(entry);
  }
  const auto placed = [&](const Stencil& stencil) {
    return turned_transfer(stencil, model.layout, coarsening, index, coarse.layout.untiled(),
                           fine.layout.untiled());
  };
  return {floor_div(coarse.cell, fine.cell), placed(restriction),
          placed(model_transfers.prolongation)};
}

/// Adds operator-dependent interpolation, times `scale`, for the fields that the transfer leaves
/// out. Returns, for each field, whether it was left out.
std::vector<bool> complete_transfer(Stencil& transfer, const Level& coarse, const Level& fine,
                                    double scale) {
  std::vector<bool> is_left_out(coarse.layout.fields().size(), true);
  for (const Entry& entry : transfer) is_left_out[coarse.layout[entry.row].field] = false;
  for (int field = 0; field < std::ssize(is_left_out); ++field) {
    if (!is_left_out[field]) continue;
    Stencil interpolation = operator_interpolation(fine.stencil, coarse.layout, fine.layout, field,
                                                   floor_div(coarse.cell, fine.cell));
    for (Entry& entry : interpolation) entry.value *= scale;
    append(interpolation, transfer);
    transfer = merged(std::move(interpolation));
  }
  return is_left_out;
}

/// Returns, for each field, whether its prolongation depends on the operator.
std::vector<bool> set_transfers(Level& fine, const Level& coarse, int index, const ModelData& model,
                                const Recipe& recipe) {
  const Index3 ratio = floor_div(coarse.cell, fine.cell);
  fine.transfers =
      tiled(model.turned_coarsening
                ? turned_transfers(model, index, coarse, fine)
                : level_transfers(model, recipe.method, recipe.rule(index), coarse.layout.untiled(),
                                  fine.layout.untiled(), ratio),
            coarse.layout, fine.layout);
  complete_transfer(fine.transfers.restriction, coarse, fine,
                    model.weak_form ? 1 : 1.0 / volume(ratio));
  return complete_transfer(fine.transfers.prolongation, coarse, fine, 1);
}

}  // namespace

std::optional<std::string> obstacle_to(CoarseOperator kind, const ModelData& model,
                                       bool has_lower_degree, const Index3& cell) {
  if (kind == CoarseOperator::galerkin) return {};
  if (has_lower_degree) return "a lower degree is formed as R K P";
  if (model.turned_coarsening) return "the coarse lattice is turned";
  if (kind == CoarseOperator::averaged && !can_be_averaged(model))
    return "averages are for cell matrices, or for stencils between nearest neighbours with one "
           "point of each field in a cell";
  if (kind == CoarseOperator::rediscretized && model.period != ones)
    return "the coefficients vary from cell to cell";
  if (!model.orders_per_axis && cell != on_axes(model.dimension(), cell[0], 1))
    return "semi-coarsening needs each `order` as a list with one power per axis";
  return {};
}

std::vector<Shape> Hierarchy::coarse_visits(int level, Shape cycle_shape) const {
  if (level + 1 == size()) return {};
  if (is_solved_exactly(level + 1)) return {Shape::V};
  if (const auto count = levels[level].visits)
    return std::vector<Shape>(*count, cycle_shape);  // NOLINT: not a list
  if (cycle_shape == Shape::V) return {Shape::V};
  return {cycle_shape, cycle_shape == Shape::W ? Shape::W : Shape::V};
}

Real3 spacing_of(const LevelOperator& level, const ModelData& model, double h) {
  return h * (model.stretch * to_real(level.cell));
}

double mesh_size(int cells) {
  require_range("n", cells, 1, max_cells);
  return 1.0 / cells;
}

Hierarchy plan_hierarchy(const Model& model, const Cycle& cycle) {
  return Planner(model.data(), expand(model, cycle)).plan();
}

Hierarchy make_hierarchy(const Model& model, const Cycle& cycle, double h) {
  const ModelData& data = model.data();
  require_stencil(data);
  const Recipe recipe = expand(model, cycle);
  Hierarchy hierarchy = Planner(data, recipe).plan();
  const PeriodicTerms coarsened{hierarchy.defect_correction ? data.low_order_terms : data.terms,
                                data.period};
  const auto is_averaged = [&](int level) {
    return !hierarchy.levels[level].is_galerkin &&
           recipe.rule(level - 1).coarse.value_or(recipe.coarse) == CoarseOperator::averaged;
  };
  PeriodicTerms averages = coarsened;
  Index3 averaged_cell = ones;
  for (int index = 0; index < hierarchy.size(); ++index) {
    Level& level = hierarchy.levels[index];
    std::vector<bool> from_operator(data.layout.fields().size());
    if (index > 0 && !hierarchy.corrects_defect(index - 1))
      from_operator = set_transfers(hierarchy.levels[index - 1], level, index - 1, data, recipe);
    if (index == 0) {
      discretize_level(level, data, {data.terms, data.period}, h);
    } else if (level.is_galerkin) {
      level.stencil =
          galerkin(hierarchy.levels[index - 1].transfers, hierarchy.levels[index - 1].stencil);
    } else if (is_averaged(index)) {
      averages =
          averaged(averages, data.layout,
                   floor_div(level.cell, std::exchange(averaged_cell, level.cell)), from_operator);
      discretize_level(level, data, averages, h);
    } else {
      discretize_level(level, data, coarsened, h);
    }
    for (Relaxer& relaxer : level.relaxers) {
      build_relaxer(relaxer, level, data, recipe.method, spacing_of(level, data, h));
      if (!relaxer.subspace) continue;
      relaxer.subspace->inner.first_field = hierarchy.field_count;
      hierarchy.field_count += static_cast<int>(relaxer.subspace->inner.layout.fields().size());
    }
  }
  return hierarchy;
}

LevelOperator finest_level(const Model& model, double h) {
  const ModelData& data = model.data();
  require_stencil(data);
  LevelOperator level{{data.dimension(), data.layout.fields(), data.period}};
  discretize_level(level, data, {data.terms, data.period}, h);
  return level;
}

}  // namespace lfakit::detail
