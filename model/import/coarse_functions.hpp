// Describes the columns of a prolongation as a few basis functions that repeat in every coarse
// cell.
#pragma once

#include <optional>
#include <vector>
#include "model/import/mesh_rows.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// An unknown of the matrix, as `sign` times an unknown of the infinite mesh.
struct OrientedSite {
  Site site;
  double sign = 1;
};

/// An item is unset if the boundary may have affected the unknown.
using OrientedSites = std::vector<std::optional<OrientedSite>>;

struct CoarseFunctions {
  /// Row f of the prolongation is function f. The functions' order and signs are arbitrary.
  Transfers transfers;
  OrientedSites columns;
};

/// A coarse cell has `count` functions, like a fine cell. `ratio` is detected unless it is given.
/// Throws InputError if the columns are not periodic.
CoarseFunctions find_coarse_functions(const Csr& prolongation, const OrientedSites& rows,
                                      int dimension, int count, std::optional<Index3> ratio);

}  // namespace lfakit::detail
