// The translations under which an assembled system is periodic.
#pragma once

#include <array>
#include <vector>
#include "model/import/mesh_rows.hpp"

namespace lfakit::detail {

/// The sides of a cell, in the scaled coordinates of MeshPoints. They need not be axis-aligned.
class Lattice {
 public:
  /// Axes beyond the dimension get unit sides.
  explicit Lattice(const std::vector<Real3>& sides);

  [[nodiscard]] const Real3& side(int axis) const { return sides_[axis]; }
  [[nodiscard]] double cell_volume() const { return std::abs(determinant_); }
  [[nodiscard]] bool is_sheared() const;

  [[nodiscard]] Real3 in_cells(const Real3& step) const {
    return {dot(duals_[0], step), dot(duals_[1], step), dot(duals_[2], step)};
  }
  [[nodiscard]] Real3 step(const Real3& cells) const {
    return cells[0] * sides_[0] + cells[1] * sides_[1] + cells[2] * sides_[2];
  }

 private:
  std::array<Real3, 3> sides_{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  std::array<Real3, 3> duals_{};
  double determinant_;
};

/// The smallest cell that is parallel to the mesh's sides and over which most rows near the centre
/// repeat. If there is none, returns a cell over which only the points repeat, so that a later
/// check can report where the rows differ.
Lattice find_lattice(const MeshPoints& points, const MeshRows& rows, Signs signs);

/// The axis-aligned lattice with the user's cell size.
Lattice given_lattice(const MeshPoints& points, const std::vector<double>& size);

[[noreturn]] void throw_not_uniform(int axis, const std::string& place = "");

}  // namespace lfakit::detail
