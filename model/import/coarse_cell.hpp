// Which coarse function is which point of a cell. Two grids do not care, but a third takes the
// coarse mesh for another fine one.
#pragma once

#include <array>
#include <optional>
#include <vector>
#include "model/import/coarse_functions.hpp"
#include "model/import/periodic_mesh.hpp"

namespace lfakit::detail {

/// What the user says of the columns; either may be empty.
struct CoarseLabels {
  std::vector<Real3> places{};  ///< in fine cells
  std::vector<int> fields{};
};

struct CoarseCell {
  Real3 side{};  ///< where the fine cell's corner must be for this to hold
  Stencil prolongation{};
  OrientedSites columns{};
  bool is_certain = true;
};

/// `sides` are those that may be along each axis. The result is in the mesh's terms only if its
/// `side` is zero.
CoarseCell match_coarse_cell(const PeriodicMesh& mesh, const CoarseFunctions& functions,
                             const CoarseLabels& labels,
                             const std::array<std::vector<double>, 3>& sides);

}  // namespace lfakit::detail
