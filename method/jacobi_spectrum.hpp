#pragma once

#include "model/stencil.hpp"

namespace lfakit::detail {

/// The supremum of |lambda(D^-1 K)| on the infinite mesh, which scales Chebyshev relaxation.
/// It takes symbols, and so is defined in lfa/.
double jacobi_spectral_radius(const Layout& layout, const Stencil& stencil);

}  // namespace lfakit::detail
