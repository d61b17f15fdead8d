// The cells of a mesh, from nothing but its unknowns and their rows.
#pragma once

#include "model/import/mesh_rows.hpp"

namespace lfakit::detail {

struct Cells {
  Real3 origin{};  ///< a corner, near the middle of the mesh
  Real3 size{1, 1, 1};

  [[nodiscard]] Real3 in_cells(const Real3& position) const {
    const Real3 step = position - origin;
    return {step[0] / size[0], step[1] / size[1], step[2] / size[2]};
  }
};

/// The unknowns whose rows the boundary cannot have touched, nearest to the middle first.
std::vector<int> interior_unknowns(const MeshPoints& points, const MeshRows& rows);

/// `size` is found if it is empty.
Cells find_cells(const MeshPoints& points, const MeshRows& rows, const std::vector<int>& interior,
                 const std::vector<double>& size);

[[noreturn]] void throw_mesh_too_small();

}  // namespace lfakit::detail
