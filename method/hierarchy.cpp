#include "method/hierarchy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "lfakit/error.hpp"
#include "method/patches.hpp"
#include "method/relaxation_names.hpp"
#include "model/interpolation.hpp"
#include "model/model_file.hpp"
#include "support/overloaded.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

constexpr int max_sweeps = 1000;
constexpr int max_cells = 1 << 20;

Index3 lcm(const Index3& a, const Index3& b) {
  return {std::lcm(a[0], b[0]), std::lcm(a[1], b[1]), std::lcm(a[2], b[2])};
}

void check_counts(const ModelData& model, const Cycle& cycle) {
  require_range("nu1", cycle.pre, 0, max_sweeps);
  require_range("nu2", cycle.post, 0, max_sweeps);
  require_range("inner-sweeps", cycle.inner_pre, 0, max_sweeps);
  require_range("inner-sweeps", cycle.inner_post, 0, max_sweeps);
  if (cycle.gamma != exact) require_range("gamma", cycle.gamma, 0, 100);
  require_range("levels", cycle.levels, 2, 20);
  if (!model.has_low_order() &&
      (cycle.gamma != 1 || cycle.inner_pre != 1 || cycle.inner_post != 1)) {
    throw InputError(cycle.gamma != 1 ? "gamma" : "inner-sweeps",
                     fmt::format("describes the low-order multigrid, and model '{}' has none; use "
                                 "--nu1, --nu2 and --cycle",
                                 model.name));
  }
}

/// Why the model cannot be discretized anew on the coarse levels of this cycle, if so.
std::optional<std::string> obstacle_to_rediscretizing(const ModelData& model, const Cycle& cycle) {
  if (cycle.coarse_degree) return "a lower degree is formed as R K P";
  if (model.period != ones) return "the coefficients vary from cell to cell";
  const auto& factors = cycle.coarsening;
  if (!model.orders_per_axis &&
      std::count(factors.begin(), factors.end(), factors[0]) != std::ssize(factors)) {
    return "semi-coarsening needs each `order` as a list with one power per axis";
  }
  return {};
}

/// Appends a level whose tiles hold whole tiles of the one above, and whole periods of its
/// relaxation.
void add_level(Hierarchy& hierarchy, const ModelData& model, const std::vector<Field>& fields,
               const Index3& ratio, int pre, int post) {
  Index3 cell = ones;
  Index3 tile = model.period;
  if (!hierarchy.levels.empty()) {
    const Level& fine = hierarchy.levels.back();
    cell = fine.cell * ratio;
    tile = floor_div(lcm(fine.layout.tile(), ratio), ratio);
  }
  if (pre + post > 0) tile = lcm(tile, relaxation_period(*hierarchy.cycle.relaxation, model));
  if (*std::max_element(cell.begin(), cell.end()) > max_cells) {
    throw InputError("levels", fmt::format("a cell of the coarsest level would span over {} fine "
                                           "ones; use fewer levels",
                                           max_cells));
  }
  double points = 1.0 * tile[0] * tile[1] * tile[2];
  points *= Layout(model.dimension(), fields).size();
  if (points > max_tile_points) {
    throw InputError("relax", fmt::format("with this model the relaxation repeats only after {} "
                                          "unknowns; the limit is {}",
                                          points, max_tile_points));
  }
  hierarchy.levels.push_back(
      {.layout = {model.dimension(), fields, tile}, .cell = cell, .pre = pre, .post = post});
}

void discretize_level(Level& level, const ModelData& model, const std::vector<Term>& terms,
                      double h) {
  level.terms =
      discretize(terms, model.period, level.layout, h * (model.stretch * to_real(level.cell)));
  level.stencil = stencil_of(level.terms);
}

}  // namespace

std::vector<Shape> Hierarchy::coarse_visits(int level, Shape shape) const {
  if (level + 1 == size()) return {};
  if (is_solved_exactly(level + 1)) return {Shape::V};
  if (corrects_defect(level)) return std::vector<Shape>(cycle.gamma, shape);  // NOLINT: not a list
  if (shape == Shape::V) return {Shape::V};
  return {shape, shape == Shape::W ? Shape::W : Shape::V};
}

double mesh_size(int cells) {
  require_range("n", cells, 1, max_cells);
  return 1.0 / cells;
}

Cycle resolve_cycle(const Model& model, const Cycle& cycle) {
  const ModelData& data = model.data();
  const int dimension = data.dimension();
  check_counts(data, cycle);
  Cycle resolved = cycle;
  if (!resolved.relaxation) resolved.relaxation = relaxation_named(data.default_relaxation);
  const Index3 period = relaxation_period(*resolved.relaxation, data);
  const auto name_patch = [&](std::string& patch) {
    if (patch.empty()) patch = default_patch(data);
  };
  std::visit(Overloaded{[&](BlockJacobi& r) {
                          r.block.assign(period.begin(), period.begin() + dimension);
                        },
                        [&](Vanka& r) { name_patch(r.patch); },
                        [&](ColouredVanka& r) { name_patch(r.patch); }, [](auto&) {}},
             *resolved.relaxation);

  Index3 factors =
      data.own_transfers.ratio != ones ? data.own_transfers.ratio : on_axes(dimension, 2, 1);
  if (!cycle.coarsening.empty()) factors = per_axis("coarsening", cycle.coarsening, dimension, 64);
  if (factors == ones) throw InputError("coarsening", "must be above 1 along some axis");
  resolved.coarsening.assign(factors.begin(), factors.begin() + dimension);

  // With exact integration, R K P is the element of lower degree.
  const bool same_as_galerkin = cycle.coarse_degree && data.source.empty();
  const auto obstacle = obstacle_to_rediscretizing(data, resolved);
  if (obstacle && cycle.coarse == CoarseOperator::rediscretized && !same_as_galerkin) {
    throw InputError("coarse", *obstacle + "; use galerkin");
  }
  resolved.coarse =
      obstacle ? CoarseOperator::galerkin : cycle.coarse.value_or(data.default_coarse);
  return resolved;
}

Hierarchy plan_hierarchy(const Model& model, const Cycle& cycle) {
  const ModelData& data = model.data();
  Hierarchy hierarchy{resolve_cycle(model, cycle)};
  hierarchy.coarsening = per_axis("coarsening", hierarchy.cycle.coarsening, data.dimension(), 64);
  hierarchy.defect_correction = data.has_low_order();
  std::vector<Field> fields = data.layout.fields();

  add_level(hierarchy, data, fields, ones, cycle.pre, cycle.post);
  int pre = cycle.pre;
  int post = cycle.post;
  if (hierarchy.defect_correction) {
    if (cycle.gamma == 0) return hierarchy;
    pre = cycle.gamma == exact ? 0 : cycle.inner_pre;
    post = cycle.gamma == exact ? 0 : cycle.inner_post;
    add_level(hierarchy, data, fields, ones, pre, post);
    hierarchy.levels[0].layout = hierarchy.levels[1].layout;
    if (cycle.gamma == exact) return hierarchy;
  }
  for (int depth = 1; depth < cycle.levels; ++depth) {
    const bool lowers_degree = depth == 1 && cycle.coarse_degree;
    if (lowers_degree) fields = with_degree(data.layout, *cycle.coarse_degree);
    if (depth + 1 == cycle.levels) pre = post = 0;
    add_level(hierarchy, data, fields, lowers_degree ? ones : hierarchy.coarsening, pre, post);
  }
  return hierarchy;
}

Hierarchy make_hierarchy(const Model& model, const Cycle& cycle, double h) {
  const ModelData& data = model.data();
  Hierarchy hierarchy = plan_hierarchy(model, cycle);
  const auto& coarsened = data.has_low_order() ? data.low_order_terms : data.terms;
  for (int index = 0; index < hierarchy.size(); ++index) {
    Level& level = hierarchy.levels[index];
    if (index == 0 || hierarchy.corrects_defect(index - 1)) {
      discretize_level(level, data, index == 0 ? data.terms : coarsened, h);
    } else {
      Level& fine = hierarchy.levels[index - 1];
      fine.transfers = tiled(make_transfers(data, level.layout.untiled(), fine.layout.untiled(),
                                            floor_div(level.cell, fine.cell)),
                             level.layout, fine.layout);
      if (hierarchy.cycle.coarse == CoarseOperator::galerkin) {
        level.stencil = galerkin(fine.transfers, fine.stencil);
      } else {
        discretize_level(level, data, coarsened, h);
      }
    }
    if (level.pre + level.post > 0) {
      level.scheme = make_scheme(*hierarchy.cycle.relaxation, data, level.layout, level.stencil);
    }
  }
  return hierarchy;
}

Level finest_level(const Model& model, double h) {
  const ModelData& data = model.data();
  Level level{{data.dimension(), data.layout.fields(), data.period}};
  discretize_level(level, data, data.terms, h);
  return level;
}

}  // namespace lfakit::detail
