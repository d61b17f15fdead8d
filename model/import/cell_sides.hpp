// Where the sides of a cell are among its points. A matrix does not say, but it has hints.
#pragma once

#include <array>
#include <string>
#include <vector>
#include "model/import/periodic_mesh.hpp"

namespace lfakit::detail {

/// How often the stencil's entries cross the planes normal . x = offset + a whole number. Those of
/// conforming elements cross no side of an element.
int crossings(const PeriodicMesh& mesh, const Real3& normal, double offset = 0);

struct CellSides {
  std::array<std::vector<double>, 3> places{
      {{0}, {0}, {0}}};  ///< those that may be, the likeliest first
  bool is_certain = true;
  Wall wall =
      Wall::undefined;  ///< if the boundary shows cell-centred unknowns and their mirror images

  [[nodiscard]] Real3 likeliest() const { return {places[0][0], places[1][0], places[2][0]}; }
};

/// `centred` is "vertex", "cell" or empty. The origin of the coordinates plays no part.
CellSides find_cell_sides(const PeriodicMesh& mesh, const std::string& centred);

}  // namespace lfakit::detail
