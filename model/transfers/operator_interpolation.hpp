// Interpolation that keeps the flux continuous where coefficients jump.
#pragma once

#include "model/stencil/layout.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// The transposed prolongation of one field, from the field's diagonal block of `op` (its real
/// part, if complex). The layouts are tiled, and a coarse cell spans `ratio` fine cells. Throws
/// InputError unless the field has one point per cell, at the vertex or the centre, and the largest
/// ratio is 2.
Stencil operator_interpolation(const Stencil& op, const Layout& coarse, const Layout& fine,
                               int field, const Index3& ratio);

}  // namespace lfakit::detail
