#include "solvers/mesh_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include "lfakit/error.hpp"
#include "model/user_matrices.hpp"
#include "support/platform.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// For each axis, the cycle can coarsen a side whose number of cells is a multiple of this.
std::array<long long, 3> side_multiples(const Hierarchy& plan, Problem problem) {
  const Index3 span = plan.levels.back().span();
  const long long halves = problem == Problem::step ? 2 : 1;
  return {halves * span[0], halves * span[1], halves * span[2]};
}

/// The least common multiple of `side_multiples` over all axes.
long long common_multiple(const Hierarchy& plan, Problem problem) {
  const auto multiples = side_multiples(plan, problem);
  return std::lcm(multiples[0], std::lcm(multiples[1], multiples[2]));
}

long long rounded_up(long long cells, long long multiple) {
  return (cells + multiple - 1) / multiple * multiple;
}

int side_of(const MeshOptions& mesh, int axis) {
  return mesh.box.empty() ? mesh.cells : mesh.box[axis];
}

/// The first axis that the cycle cannot coarsen.
std::optional<int> unfit_axis(const Hierarchy& plan, const MeshOptions& mesh) {
  for (int axis = 0; axis < plan.dimension(); ++axis) {
    if (side_of(mesh, axis) % side_multiples(plan, mesh.problem)[axis] != 0) return axis;
  }
  return {};
}

double unknowns(const Level& level, const MeshOptions& mesh) {
  double count = level.layout.size() * (mesh.problem == Problem::step ? 0.75 : 1);
  for (int axis = 0; axis < level.layout.dimension(); ++axis)
    count *= 1.0 * side_of(mesh, axis) / level.span()[axis] + 1;
  return count;
}

/// Bytes for a sparse factorization: O(N log N) entries in 2D and O(N^(4/3)) in 3D.
double factorization_bytes(double count, int dimension, int points) {
  const double coupling = std::pow(points, 1.0 / dimension);
  if (dimension == 3) return 12 * 15 * coupling * std::pow(count, 4.0 / 3);
  return 12 * 5 * coupling * count * std::log2(count + 2);
}

struct MemoryDemand {
  double vectors = 0;
  double factorization = 0;
  [[nodiscard]] bool fits() const {
    constexpr double most_factorization_bytes = 8e9;  // beyond this it takes hours
    return vectors + factorization < 0.9 * memory_limit() &&
           factorization < most_factorization_bytes;
  }
};

MemoryDemand demand(const Hierarchy& plan, const MeshOptions& mesh, double vectors,
                    double machines) {
  MemoryDemand result{8 * vectors * unknowns(plan.levels[0], mesh)};
  for (int index = 0; index < plan.size(); ++index) {
    const Level& level = plan.levels[index];
    const double count = unknowns(level, mesh);
    const int points = level.layout.untiled().size();
    result.vectors += 8 * 4 * count;
    for (const LevelStep& step : level.steps) {
      const Step& definition = level.relaxers[step.relaxer].step;
      if (!step.polynomial.empty()) result.vectors += 8 * 3 * count;
      if (!definition.fields.empty() || !definition.through.empty())
        result.vectors += 8 * 3 * count;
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
  if (data.matrices || model.is_complex()) return false;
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

MeshOptions resized(MeshOptions mesh, int cells) {
  const long long longest = cells_across(mesh);
  for (int& side : mesh.box) side = std::max(1, static_cast<int>(1LL * side * cells / longest));
  mesh.cells = cells;
  return mesh;
}

void check_mesh(const Model& model, const Cycle& cycle, const MeshOptions& mesh) {
  require_auxiliary_walls(cycle, Domain(model, mesh));
  check_problem(model, mesh.problem);
  const Hierarchy plan = plan_hierarchy(model, cycle);
  const auto axis = unfit_axis(plan, mesh);
  if (!axis) return;
  const int cells = side_of(mesh, *axis);
  const long long multiple = mesh.box.empty() ? common_multiple(plan, mesh.problem)
                                              : side_multiples(plan, mesh.problem)[*axis];
  const long long above = rounded_up(cells, multiple);
  throw InputError(
      "n", fmt::format("{} cells{} cannot be coarsened to {} levels; that needs a multiple of {}. "
                       "The nearest that would do: {}{}",
                       cells, mesh.box.empty() ? "" : " along " + axis_names[*axis], cycle.levels,
                       multiple, above > multiple ? fmt::format("{} or ", above - multiple) : "",
                       above));
}

void check_mesh(const Model& model, const Cycle& cycle, const MeshOptions& mesh, double vectors,
                double machines) {
  check_mesh(model, cycle, mesh);
  const Hierarchy plan = plan_hierarchy(model, cycle);
  const MemoryDemand needed = demand(plan, mesh, vectors, machines);
  if (needed.fits()) return;

  const int deepest = depth_on_mesh(model, cycle, mesh);
  const auto cycle_for = [&](const MeshOptions& other) {
    Cycle result = cycle;
    if (cycle.levels == deepest) result.levels = depth_on_mesh(model, cycle, other);
    return result;
  };
  int smaller = cells_across(mesh);
  for (int step = 1; smaller > 0; smaller -= step) {  // sizes with up to three significant bits
    step = std::max(1, static_cast<int>(std::bit_floor(static_cast<unsigned>(smaller - 1))) / 4);
    smaller = (smaller + step - 1) / step * step;
    const MeshOptions other = resized(mesh, smaller);
    const Hierarchy candidate = plan_hierarchy(model, cycle_for(other));
    if (!unfit_axis(candidate, other) && demand(candidate, other, vectors, machines).fits()) break;
  }
  throw InputError(
      "n", fmt::format(
               "{} cells across would need about {:.3g} GB of memory for vectors and {:.3g} GB for "
               "exact solves; "
               "there are {:.3g} GB, of which exact solves may take 8. {}{}",
               cells_across(mesh), needed.vectors / 1e9, needed.factorization / 1e9,
               memory_limit() / 1e9,
               smaller > 0 ? fmt::format("The nearest size that would do is {}", smaller)
                           : "No size would do",
               cycle.levels < deepest ? "; more levels make the exact solves smaller" : ""));
}

int fitting_cells(const Model& model, const Cycle& cycle, Problem problem, int cells) {
  const Hierarchy plan = plan_hierarchy(model, cycle);
  const Index3& coarsest = plan.levels.back().cell;
  const int least = 2 * *std::max_element(coarsest.begin(), coarsest.end());
  return static_cast<int>(std::min<long long>(
      rounded_up(std::max(cells, least), common_multiple(plan, problem)), max_cells));
}

int depth_on_mesh(const Model& model, const Cycle& cycle, const MeshOptions& mesh) {
  constexpr int coarsest_cells = 4;
  const Domain sizes(model, {Problem::periodic, mesh.cells, mesh.box});
  Cycle deeper = cycle;
  deeper.levels = 2;
  for (auto plan = plan_hierarchy(model, deeper);;) {
    if (plan.is_capped) return deeper.levels;
    const auto next = plan.levels.back().cell;
    for (int axis = 0; axis < model.dimension(); ++axis) {
      if (1LL * next[axis] * plan.coarsening[axis] * coarsest_cells >
          std::max(sizes.cells()[axis], coarsest_cells))
        return deeper.levels;
    }
    ++deeper.levels;
    plan = plan_hierarchy(model, deeper);
    if (unfit_axis(plan, mesh)) return deeper.levels - 1;
  }
}

Real3 tile_size(const Model& model, const Grid& grid, const MeshOptions& mesh) {
  return cell_size(mesh) * (model.data().stretch * to_real(grid.layout().tile()));
}

}  // namespace lfakit::detail

int lfakit::full_depth(const Model& model, const Cycle& cycle, Problem problem, int cells) {
  return mesh_depth(model, cycle, {problem, cells});
}

int lfakit::mesh_depth(const Model& model, const Cycle& cycle, const MeshOptions& mesh) {
  if (const auto& matrices = model.data().matrices)
    return static_cast<int>(matrices->prolongations.size()) + 1;
  return detail::depth_on_mesh(model, cycle, mesh);
}
