// The columns of a prolongation, as the same few functions in every coarse cell.
#pragma once

#include <optional>
#include <vector>
#include "model/import/mesh_rows.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// An unknown, as a multiple of one of the infinite mesh.
struct OrientedSite {
  Site site;
  double sign = 1;
};

/// Unset for those that the boundary may have touched.
using OrientedSites = std::vector<std::optional<OrientedSite>>;

struct CoarseFunctions {
  /// Row f of its prolongation is function f. They are in no order, and each has either sign.
  Transfers transfers;
  OrientedSites columns;
};

/// A coarse cell has `count` functions, as a fine one has. `ratio` is found unless it is given.
/// Throws InputError if the columns do not repeat.
CoarseFunctions find_coarse_functions(const Csr& prolongation, const OrientedSites& rows,
                                      int dimension, int count, std::optional<Index3> ratio);

}  // namespace lfakit::detail
