#pragma once

#include <span>

#include "support/linalg/blocks.hpp"

namespace lfakit::detail {

/// N after N += omega M (I - K N) for each stage M in turn, from zero. It works on just the rows
/// that a stage has, and with a `width` of 2 on one column of each complex entry.
Blocks staged_correction(std::span<const Blocks> stages, const Blocks& op, double omega, int width);

}  // namespace lfakit::detail
