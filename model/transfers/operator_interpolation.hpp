// Interpolation that keeps the flux continuous where coefficients jump.
#pragma once

#include "model/stencil/layout.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// The transposed prolongation of one field, from its own block of `op`; of a complex one, from
/// the real part. The layouts are tiled, and a coarse cell is `ratio` fine ones. Throws InputError
/// unless the field has one point in a cell, at the vertex or in the centre, and no ratio is
/// over 2.
Stencil operator_interpolation(const Stencil& op, const Layout& coarse, const Layout& fine,
                               int field, const Index3& ratio);

}  // namespace lfakit::detail
