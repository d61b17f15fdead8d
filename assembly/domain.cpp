#include "assembly/domain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "lfakit/error.hpp"
#include "method/hierarchy.hpp"
#include "model/files/model_file.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

bool has_cell_matrices(const ModelData& model) {
  return std::any_of(model.terms.begin(), model.terms.end(),
                     [](const Term& term) { return term.owner.has_value(); });
}

/// Whether a stencil term (not from a cell matrix) couples unknowns at different positions.
bool has_wide_stencils(const ModelData& model) {
  return std::any_of(model.terms.begin(), model.terms.end(), [&](const Term& term) {
    return !term.owner && model.layout.position({term.entry.column, term.entry.offset}) !=
                              model.layout[term.entry.row].position;
  });
}

}  // namespace

Domain::Domain(const Model& model, const MeshOptions& mesh)
    : dimension_(model.dimension()),
      is_step_(mesh.problem == Problem::step),
      has_cell_matrices_(has_cell_matrices(model.data())) {
  if (!mesh.box.empty() && std::ssize(mesh.box) != dimension_)
    throw InputError("n", fmt::format("needs one number, or one for each of the {} axes, not {}",
                                      dimension_, mesh.box.size()));
  for (int axis = 0; axis < dimension_; ++axis) {
    cells_[axis] = mesh.box.empty() ? mesh.cells : mesh.box[axis];
    require_range("n", cells_[axis], 1, max_cells);
  }
  if (is_step_ && !mesh.boundary.empty())
    throw InputError("boundary",
                     "the step has sides of its own; use --problem cavity or dirichlet");
  if (is_step_ && dimension_ > 1 && cells_[0] != cells_[1])
    throw InputError("n", "the step is square; give one number");
  for (const Field& field : model.data().layout.fields()) {
    if (field.constraint) constraints_.push_back(field.name);
  }
  read_sides(mesh);
  require_walls(model);
}

void Domain::read_sides(const MeshOptions& mesh) {
  for (const auto& [side, kind] : mesh.boundary) {
    const int index = static_cast<int>(side);
    if (index >= 2 * dimension_)
      throw InputError(
          "boundary", fmt::format("a box in {}D has no side {}", dimension_, side_names.at(index)));
    sides_[index] = kind;
  }
  for (int low = 0; low < 2 * dimension_; low += 2) {
    auto& first = sides_[low];
    auto& second = sides_[low + 1];
    if (mesh.problem == Problem::periodic || first == Boundary::periodic ||
        second == Boundary::periodic) {
      first = first.value_or(Boundary::periodic);
      second = second.value_or(Boundary::periodic);
    }
    if ((first == Boundary::periodic) != (second == Boundary::periodic))
      throw InputError("boundary", fmt::format("{} and {} must both be periodic, or neither",
                                               side_names[low], side_names[low + 1]));
  }
}

void Domain::require_walls(const Model& model) const {
  if (has_walls() && !detail::has_walls(model)) {
    throw InputError("problem",
                     fmt::format("model '{}' does not say what its stencils do at a wall, and they "
                                 "are staggered or reach past it; give each field a `wall`, or use "
                                 "--problem periodic",
                                 model.name()));
  }
  if (has_neumann_side() && has_cell_matrices_ && has_wide_stencils(model.data())) {
    throw InputError("boundary",
                     fmt::format("model '{}' has both cell matrices and stencils, which make a "
                                 "Neumann side in different ways; write it with one of the two",
                                 model.name()));
  }
}

Boundaries Domain::given_sides() const {
  Boundaries given;
  for (int side = 0; side < 2 * dimension_; ++side) {
    if (const auto kind = sides_[side]) given[Side{side}] = *kind;
  }
  return given;
}

bool Domain::has_periodic_axis() const { return contains(sides_, Boundary::periodic); }

bool Domain::has_neumann_side() const { return contains(sides_, Boundary::neumann); }

bool Domain::has_walls() const {
  return std::count(sides_.begin(), sides_.end(), Boundary::periodic) < 2 * dimension_;
}

Wall Domain::wall(const Field& field, int side) const {
  if (!sides_[side]) return field.wall;
  const bool is_constraint = contains(constraints_, field.name);
  if (sides_[side] == Boundary::neumann) {
    if (has_cell_matrices_) return Wall::natural;
    return is_constraint ? Wall::odd : Wall::even;  // an outflow holds the pressure at zero
  }
  if (is_constraint) return field.wall;
  if (has_cell_matrices_) return Wall::zero;
  return field.wall == Wall::even ? Wall::odd : field.wall;
}

int cells_across(const MeshOptions& mesh) {
  return mesh.box.empty() ? mesh.cells : *std::max_element(mesh.box.begin(), mesh.box.end());
}

double cell_size(const MeshOptions& mesh) {
  return (mesh.problem == Problem::step ? 2 : 1) * mesh_size(cells_across(mesh));
}

bool has_walls(const Model& model) {
  const auto& fields = model.data().layout.fields();
  return std::none_of(fields.begin(), fields.end(),
                      [](const Field& f) { return f.wall == Wall::undefined; });
}

std::string problem_name(const Model& model, Problem problem) {
  if (problem != Problem::dirichlet) return problem_names[static_cast<int>(problem)];
  // Truncating a stencil at a wall implies zero values just beyond it (Dirichlet). Omitting the
  // cell matrices beyond a wall gives the natural (Neumann) condition.
  const bool has_cells = has_cell_matrices(model.data());
  std::set<std::string> kinds;
  for (const Field& field : model.data().layout.fields()) {
    const bool is_free = field.wall == Wall::even || (field.wall == Wall::natural && has_cells);
    if (!field.constraint) kinds.insert(is_free ? "neumann" : "dirichlet");
  }
  return kinds.size() == 1 ? *kinds.begin() : "mixed";
}

std::string mesh_name(const Model& model, const MeshOptions& mesh) {
  if (mesh.boundary.empty() || mesh.problem == Problem::cavity)
    return problem_name(model, mesh.problem);
  const Domain domain(model, mesh);
  std::set<std::string> kinds;
  for (int side = 0; side < 2 * model.dimension(); ++side) {
    const auto kind = domain.side(side);
    kinds.insert(kind ? boundary_names[static_cast<int>(*kind)]
                      : problem_name(model, Problem::dirichlet));
  }
  return kinds.size() == 1 ? *kinds.begin() : "mixed";
}

void require_auxiliary_walls(const Cycle& cycle, const Domain& domain) {
  if (!cycle.method || !domain.has_walls()) return;
  for (const AuxiliaryField& field : cycle.method->fields) {
    if (field.wall != wall_names[0]) continue;
    throw InputError(
        "problem",
        fmt::format(
            "field '{}' of the method has no `wall`; give it one, or use --problem periodic",
            field.name));
  }
}

}  // namespace lfakit::detail
