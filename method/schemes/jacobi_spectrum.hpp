#pragma once

#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// The supremum of the spectral radius of a stencil's symbol. Chebyshev relaxation is scaled by
/// this value for D^-1 K. The function needs symbols, and so is defined in lfa/.
double largest_eigenvalue(const Layout& layout, const Stencil& stencil);

}  // namespace lfakit::detail
