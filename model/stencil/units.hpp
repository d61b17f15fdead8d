// Scaling a field or an equation does not change the convergence factor, so no result may depend on
// the scaling.
#pragma once

#include <vector>

#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// Scale factors for the rows and the columns of each field. All are powers of two.
struct Units {
  std::vector<double> equations;
  std::vector<double> unknowns;
};

/// The largest absolute entry in each block: a fields x fields matrix, stored by rows.
std::vector<double> block_sizes(const Stencil& stencil, const Layout& layout);

/// Units in which all blocks have size about 1, with priority for the diagonal blocks. Up to a
/// factor of 2, the scaled operator does not depend on the original units.
Units natural_units(const std::vector<double>& sizes, const std::vector<Field>& fields);

Stencil in_units(Stencil stencil, const Layout& layout, const Units& units);

}  // namespace lfakit::detail
