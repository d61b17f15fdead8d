// Which blocks of an assembled matrix are only rounding, whatever the units of its fields.
#pragma once

#include <vector>

namespace lfakit::detail {

/// Entries under this share of their scale are the rounding of an assembly: 1e-16, times the
/// terms of a sum and the cells across the mesh, whose coordinates are rounded too.
inline constexpr double assembly_noise = 1e-12;

/// What the entries of each block are to be measured against, given the largest of them: that size,
/// or for a block that should be zero, the size that a true one would have. Both are fields x
/// fields, by rows.
std::vector<double> block_scales(const std::vector<double>& sizes, int fields);

}  // namespace lfakit::detail
