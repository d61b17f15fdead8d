// Interpolation by one polynomial on each element. The points need not form a tensor grid.
#pragma once

#include "model/stencil/layout.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// The transposed `simplex` or `discontinuous` interpolation of one field, between one-cell
/// layouts. Throws InputError unless the points of each element determine a polynomial.
Stencil element_interpolation(const Layout& coarse, const Layout& fine, int field,
                              Interpolation kind, const Index3& ratio);

}  // namespace lfakit::detail
