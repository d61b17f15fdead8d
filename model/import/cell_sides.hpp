// Infers where the cell's sides lie among its points. A matrix gives only indirect evidence.
#pragma once

#include <array>
#include <string>
#include <vector>
#include "model/import/periodic_mesh.hpp"

namespace lfakit::detail {

/// How often the stencil's entries cross the planes normal . x = offset + k, for integers k. The
/// entries of conforming elements never cross an element's side.
int crossings(const PeriodicMesh& mesh, const Real3& normal, double offset = 0);

struct CellSides {
  /// The candidate coordinates of the side along each axis, most likely first.
  std::array<std::vector<double>, 3> places{{{0}, {0}, {0}}};
  bool is_certain = true;
  /// Set if the boundary rows indicate cell-centred unknowns with mirrored ghost values.
  Wall wall = Wall::undefined;

  [[nodiscard]] Real3 likeliest() const { return {places[0][0], places[1][0], places[2][0]}; }
};

/// `centred` is "vertex", "cell" or empty. The origin of the coordinates plays no part.
CellSides find_cell_sides(const PeriodicMesh& mesh, const std::string& centred);

}  // namespace lfakit::detail
