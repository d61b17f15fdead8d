#include "solvers/domain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include <set>
#include "lfakit/error.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

constexpr int most_cells = 1 << 20;

/// The meshes that a cycle can coarsen have a multiple of `multiple` cells, and at least `least`.
struct Sizes {
  long long multiple = 1;
  long long least = 1;

  Sizes(const Hierarchy& plan, Problem problem) {
    const Level& coarsest = plan.levels.back();
    for (int axis = 0; axis < plan.dimension(); ++axis) {
      multiple = std::lcm(multiple, (problem == Problem::step ? 2LL : 1LL) * coarsest.span()[axis]);
      least = std::max(least, 2LL * coarsest.cell[axis]);
    }
  }
  [[nodiscard]] long long from(long long cells) const {
    return (std::max(cells, least) + multiple - 1) / multiple * multiple;
  }
  [[nodiscard]] bool fits(int cells) const { return from(cells) == cells; }
};

double unknowns(const Level& level, Problem problem, long long cells) {
  double count = level.layout.size() * (problem == Problem::step ? 0.75 : 1);
  for (int axis = 0; axis < level.layout.dimension(); ++axis) {
    count *= static_cast<double>(cells) / level.span()[axis] + 1;
  }
  return count;
}

/// Bytes for a sparse factorization: N log N entries in a plane and N^(4/3) in space.
double factorization_bytes(double count, int dimension, int points) {
  const double coupling = std::pow(points, 1.0 / dimension);
  if (dimension == 3) return 12 * 15 * coupling * std::pow(count, 4.0 / 3);
  return 12 * 5 * coupling * count * std::log2(count + 2);
}

struct Demand {
  double vectors = 0;
  double factorization = 0;
  [[nodiscard]] bool fits() const {
    constexpr double most_factorization_bytes = 8e9;  // beyond this it takes hours
    return vectors + factorization < 0.9 * memory_limit() &&
           factorization < most_factorization_bytes;
  }
};

Demand demand(const Hierarchy& plan, Problem problem, long long cells, double vectors,
              double machines) {
  Demand result{8 * vectors * unknowns(plan.levels[0], problem, cells)};
  for (int index = 0; index < plan.size(); ++index) {
    const Level& level = plan.levels[index];
    const double count = unknowns(level, problem, cells);
    const int points = level.layout.untiled().size();
    result.vectors += 8 * 4 * count;
    for (const LevelStep& step : level.steps) {
      const Step& own = level.relaxers[step.relaxer].step;
      if (!step.polynomial.empty()) result.vectors += 8 * 3 * count;
      if (!own.fields.empty() || !own.through.empty()) result.vectors += 8 * 3 * count;
    }
    if (plan.is_solved_exactly(index))
      result.factorization += factorization_bytes(count, plan.dimension(), points);
    for (const Relaxer& relaxer : level.relaxers) {
      if (relaxer.needs.stored_rows) result.vectors += 8 * 26 * count;
      if (relaxer.needs.factorization)
        result.factorization += factorization_bytes(count / points, plan.dimension(), points);
    }
  }
  result.vectors /= machines;
  return result;
}

void check_problem(const Model& model, Problem problem) {
  const std::string& name = problem_names[static_cast<int>(problem)];
  if (problem == Problem::periodic) return;
  if (!has_walls(model)) {
    throw InputError("problem",
                     fmt::format("model '{}' does not say what its stencils do at a wall, and they "
                                 "are staggered or reach past "
                                 "it; give each field a `wall`, or use --problem periodic",
                                 model.name()));
  }
  if (problem != Problem::dirichlet && !is_flow_model(model)) {
    throw InputError("problem",
                     fmt::format("the {} is a flow, for the finite-element Stokes models; "
                                 "use dirichlet or periodic",
                                 name));
  }
  if (problem == Problem::step &&
      (model.dimension() != 2 || model.data().stretch != Real3{1, 1, 1})) {
    throw InputError("problem", "the step is two-dimensional, with square cells; use cavity");
  }
}

}  // namespace

bool is_flow_model(const Model& model) {
  const ModelData& data = model.data();
  const auto& fields = data.layout.fields();
  const int dimension = data.dimension();
  if (dimension < 2 || std::ssize(fields) != dimension + 1 || !data.weak_form) return false;
  const auto is_velocity = [&](const Field& field) {
    return !field.constraint && field.wall == Wall::zero &&
           std::ssize(field.positions) == 1 << dimension &&
           std::all_of(field.positions.begin(), field.positions.end(), [](const Real3& x) {
             return std::all_of(x.begin(), x.end(), [](double a) { return a == 0 || a == 0.5; });
           });
  };
  return std::all_of(fields.begin(), fields.end() - 1, is_velocity) && fields.back().constraint &&
         fields.back().wall == Wall::natural && fields.back().positions == std::vector{Real3{}} &&
         std::all_of(data.terms.begin(), data.terms.end(),
                     [](const Term& term) { return term.owner; });
}

std::string problem_name(const Model& model, Problem problem) {
  if (problem != Problem::dirichlet) return problem_names[static_cast<int>(problem)];
  const ModelData& data = model.data();
  // Stencils that are cut off at a wall see zeros just beyond it; cell matrices see nothing.
  const bool has_cells = std::any_of(data.terms.begin(), data.terms.end(),
                                     [](const Term& term) { return term.owner.has_value(); });
  std::set<std::string> kinds;
  for (const Field& field : data.layout.fields()) {
    const bool is_free = field.wall == Wall::even || (field.wall == Wall::natural && has_cells);
    if (!field.constraint) kinds.insert(is_free ? "neumann" : "dirichlet");
  }
  return kinds.size() == 1 ? *kinds.begin() : "mixed";
}

bool has_walls(const Model& model) {
  const auto& fields = model.data().layout.fields();
  return std::none_of(fields.begin(), fields.end(),
                      [](const Field& f) { return f.wall == Wall::undefined; });
}

double cell_size(const MeshOptions& mesh) {
  return (mesh.problem == Problem::step ? 2 : 1) * mesh_size(mesh.cells);
}

void check_mesh(const Model& model, const Cycle& cycle, const MeshOptions& mesh) {
  require_range("n", mesh.cells, 1, most_cells);
  check_problem(model, mesh.problem);
  if (cycle.method && mesh.problem != Problem::periodic) {
    for (const AuxiliaryField& field : cycle.method->fields) {
      if (field.wall == wall_names[0])
        throw InputError(
            "problem",
            fmt::format(
                "field '{}' of the method has no `wall`; give it one, or use --problem periodic",
                field.name));
    }
  }
  const Sizes sizes(plan_hierarchy(model, cycle), mesh.problem);
  if (sizes.fits(mesh.cells)) return;
  const long long above = sizes.from(mesh.cells);
  const long long below = above - sizes.multiple;
  throw InputError(
      "n", fmt::format("{} cells cannot be coarsened to {} levels; that needs a multiple of {}, "
                       "and at least {}. The nearest that would do: {}{}",
                       mesh.cells, cycle.levels, sizes.multiple, sizes.from(1),
                       below >= sizes.least ? fmt::format("{} or ", below) : "", above));
}

void check_mesh(const Model& model, const Cycle& cycle, const MeshOptions& mesh, double vectors,
                double machines) {
  check_mesh(model, cycle, mesh);
  const Hierarchy plan = plan_hierarchy(model, cycle);
  const Demand needed = demand(plan, mesh.problem, mesh.cells, vectors, machines);
  if (needed.fits()) return;

  const int deepest = full_depth(model, cycle, mesh.problem, mesh.cells);
  const auto cycle_for = [&](int cells) {
    Cycle result = cycle;
    if (cycle.levels == deepest) result.levels = full_depth(model, cycle, mesh.problem, cells);
    return result;
  };
  int smaller = mesh.cells;
  for (int step = 1; smaller > 0; smaller -= step) {  // sizes with up to three significant bits
    step = std::max(1, static_cast<int>(std::bit_floor(static_cast<unsigned>(smaller - 1))) / 4);
    smaller = (smaller + step - 1) / step * step;
    const Hierarchy candidate = plan_hierarchy(model, cycle_for(smaller));
    if (Sizes(candidate, mesh.problem).fits(smaller) &&
        demand(candidate, mesh.problem, smaller, vectors, machines).fits())
      break;
  }
  throw InputError(
      "n", fmt::format(
               "{} cells across would need about {:.3g} GB of memory for vectors and {:.3g} GB for "
               "exact solves; "
               "there are {:.3g} GB, of which exact solves may take 8. {}{}",
               mesh.cells, needed.vectors / 1e9, needed.factorization / 1e9, memory_limit() / 1e9,
               smaller > 0 ? fmt::format("The nearest size that would do is {}", smaller)
                           : "No size would do",
               cycle.levels < deepest ? "; more levels make the exact solves smaller" : ""));
}

int fitting_cells(const Model& model, const Cycle& cycle, Problem problem, int cells) {
  return static_cast<int>(
      std::min<long long>(Sizes(plan_hierarchy(model, cycle), problem).from(cells), most_cells));
}

Real3 tile_size(const Model& model, const Grid& grid, const MeshOptions& mesh) {
  return cell_size(mesh) * (model.data().stretch * to_real(grid.layout().tile()));
}

Grid make_grid(const LevelOperator& level, const MeshOptions& mesh) {
  return {level.layout, mesh.problem,
          floor_div(on_axes(level.layout.dimension(), mesh.cells, 1), level.span())};
}

}  // namespace lfakit::detail

int lfakit::full_depth(const Model& model, const Cycle& cycle, Problem problem, int cells) {
  constexpr int coarsest_cells = 4;
  detail::require_range("n", cells, 1, detail::most_cells);
  Cycle deeper = cycle;
  deeper.levels = 2;
  for (auto plan = detail::plan_hierarchy(model, deeper);;) {
    if (plan.is_capped) return deeper.levels;
    const auto next = plan.levels.back().cell;
    for (int axis = 0; axis < 3; ++axis) {
      if (1LL * next[axis] * plan.coarsening[axis] * coarsest_cells >
          std::max(cells, coarsest_cells))
        return deeper.levels;
    }
    ++deeper.levels;
    plan = detail::plan_hierarchy(model, deeper);
    if (!detail::Sizes(plan, problem).fits(cells)) return deeper.levels - 1;
  }
}
