// Stencils with a block of fields at each offset: their triangles, products and incomplete factors.
#pragma once

#include <map>
#include "reference/brute/brute_operator.hpp"

namespace lfakit::reference::brute {

using BlockStencil = std::map<PerAxis, Dense>;

/// -1, 0 or 1, as an offset comes before zero or after it, x fastest.
int order_of(const PerAxis& offset);

Dense symbol_of(const BlockStencil& stencil, const Harmonic& mode);
BlockStencil convolution(const BlockStencil& a, const BlockStencil& b);
/// The diagonal, with what a forward (1) or a backward (-1) sweep has visited before.
BlockStencil triangle(BlockStencil stencil, int sign);

/// L + D + U of ILU(0) or ILU(1) far from the walls. Throws ComputationError unless the recursion
/// soon settles.
BlockStencil stationary_factors(const BlockStencil& stencil, int fill);

}  // namespace lfakit::reference::brute
