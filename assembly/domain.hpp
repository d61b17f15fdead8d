// The region that a mesh covers, and each field's boundary condition on each side.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "lfakit/solver.hpp"
#include "model/model_data.hpp"

namespace lfakit::detail {

// In the order of the enumerators.
inline const std::vector<std::string> problem_names{"dirichlet", "periodic", "step", "cavity"};
inline const std::vector<std::string> side_names{"west", "east", "south", "north", "bottom", "top"};
inline const std::vector<std::string> boundary_names{"dirichlet", "neumann", "periodic"};

/// Side 2 a is the low end of axis a, and side 2 a + 1 is the high end.
class Domain {
 public:
  /// Throws InputError unless the sizes and the sides fit each other and the model.
  Domain(const Model& model, const MeshOptions& mesh);

  [[nodiscard]] bool is_step() const { return is_step_; }
  /// The number of cells along each axis, on the finest level.
  [[nodiscard]] const Index3& cells() const { return cells_; }
  [[nodiscard]] bool is_periodic(int axis) const { return sides_[2 * axis] == Boundary::periodic; }
  [[nodiscard]] bool has_periodic_axis() const;
  [[nodiscard]] bool has_neumann_side() const;
  [[nodiscard]] bool has_walls() const;
  /// Unset if the side has the model's default boundary condition.
  [[nodiscard]] std::optional<Boundary> side(int side) const { return sides_[side]; }
  /// All sides that are set, including the sides that a periodic problem or side implies.
  [[nodiscard]] Boundaries given_sides() const;

  /// The field's boundary condition on a side that is not periodic.
  [[nodiscard]] Wall wall(const Field& field, int side) const;

 private:
  void read_sides(const MeshOptions& mesh);
  void require_walls(const Model& model) const;

  int dimension_;
  bool is_step_;
  bool has_cell_matrices_;
  Index3 cells_ = ones;
  std::array<std::optional<Boundary>, 6> sides_{};
  // The model's constraint fields; a subspace may relax them as ordinary fields.
  std::vector<std::string> constraints_;
};

/// The mesh settings of MeasureOptions or SolveOptions.
template <class Options>
MeshOptions mesh_of(const Options& options) {
  return {options.problem, options.cells, options.box, options.boundary};
}

/// The number of cells along the longest side.
int cells_across(const MeshOptions& mesh);

/// The side of a cell of the finest level, before any stretching.
double cell_size(const MeshOptions& mesh);

/// Whether every field defines its boundary condition at a wall.
bool has_walls(const Model& model);

/// The problem's name. For the unit box, it is the kind of the model's default walls: "dirichlet",
/// "neumann" or "mixed".
std::string problem_name(const Model& model, Problem problem);
/// Like `problem_name`, but also takes the sides in `mesh.boundary` into account.
std::string mesh_name(const Model& model, const MeshOptions& mesh);

/// Throws InputError if the domain has walls and an auxiliary field of the method has no boundary
/// condition.
void require_auxiliary_walls(const Cycle& cycle, const Domain& domain);

}  // namespace lfakit::detail
