#pragma once

#include <span>

#include "support/linalg/blocks.hpp"

namespace lfakit::detail {

/// The matrix N of a multi-stage sweep: from N = 0, each stage M does N += omega M (I - K N). Only
/// the nonzero rows of a stage are computed and, if `width` is 2, only the first of the two real
/// columns of each complex column.
Blocks staged_correction(std::span<const Blocks> stages, const Blocks& op, double omega, int width);

}  // namespace lfakit::detail
