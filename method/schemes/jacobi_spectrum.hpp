#pragma once

#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// The supremum of the spectral radius of a stencil's symbol. That of D^-1 K scales Chebyshev
/// relaxation. It takes symbols, and so is defined in lfa/.
double largest_eigenvalue(const Layout& layout, const Stencil& stencil);

}  // namespace lfakit::detail
