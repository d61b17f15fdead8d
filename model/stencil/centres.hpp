// What couples each unknown to itself: the diagonal, or the 2 x 2 block of a complex unknown.
#pragma once

#include <vector>
#include "model/stencil/layout.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// `parts` is that of the layout.
inline bool is_central(const Entry& entry, int parts) {
  return entry.row / parts == entry.column / parts && entry.offset == Index3{};
}

Stencil centres(const Stencil& stencil, int parts);
/// Turns one row of them into that row of their inverse, which is empty if they are zero.
void invert_centre(Stencil& row);
/// Their modulus, for each point.
std::vector<double> centre_sizes(const Stencil& stencil, const Layout& layout);

}  // namespace lfakit::detail
