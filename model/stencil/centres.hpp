// The centre entries of a stencil couple each unknown to itself. They form the diagonal, or the 2 x
// 2 diagonal blocks if the unknowns are complex.
#pragma once

#include <vector>
#include "model/stencil/layout.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// `parts` is `Layout::parts()`: 1 for real unknowns, 2 for complex unknowns.
inline bool is_central(const Entry& entry, int parts) {
  return entry.row / parts == entry.column / parts && entry.offset == Index3{};
}

Stencil centres(const Stencil& stencil, int parts);
/// Replaces one row of a centre block by the same row of the block's inverse. A zero row becomes
/// empty.
void invert_centre(Stencil& row);
/// The modulus of each point's diagonal entry.
std::vector<double> centre_sizes(const Stencil& stencil, const Layout& layout);

}  // namespace lfakit::detail
