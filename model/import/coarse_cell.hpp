// Matches each coarse basis function to a point of the cell. A two-grid cycle does not need this,
// but with more levels the coarse mesh must be laid out like the fine mesh.
#pragma once

#include <array>
#include <optional>
#include <vector>
#include "model/import/coarse_functions.hpp"
#include "model/import/periodic_mesh.hpp"

namespace lfakit::detail {

/// The user's coordinates and fields for the prolongation's columns. Either list may be empty.
struct CoarseLabels {
  std::vector<Real3> places{};  ///< in fine cells
  std::vector<int> fields{};
};

struct CoarseCell {
  Real3 side{};  ///< the corner of the fine cell that this matching assumes
  Stencil prolongation{};
  OrientedSites columns{};
  bool is_certain = true;
};

/// `sides` holds the candidate coordinates of the cell's side along each axis. The result refers to
/// the mesh's current cell only if its `side` is zero.
CoarseCell match_coarse_cell(const PeriodicMesh& mesh, const CoarseFunctions& functions,
                             const CoarseLabels& labels,
                             const std::array<std::vector<double>, 3>& sides);

}  // namespace lfakit::detail
