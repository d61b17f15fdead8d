// Detects the blocks of an assembled matrix that are only rounding error, whatever the fields'
// units.
#pragma once

#include <vector>

namespace lfakit::detail {

/// Entries below this fraction of their scale are rounding error from assembly. It is 1e-16 times
/// the number of terms in a sum, times the number of cells across the mesh (coordinates are rounded
/// too).
inline constexpr double assembly_noise = 1e-12;

/// The reference scale for the entries of each block. `sizes` holds each block's largest entry. The
/// scale is this size or, for a block that should be zero, the size that a nonzero block would
/// have. Both arrays are fields x fields, stored by rows.
std::vector<double> block_scales(const std::vector<double>& sizes, int fields);

}  // namespace lfakit::detail
