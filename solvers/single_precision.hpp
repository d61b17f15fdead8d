// Where the cycle may run in single precision, which is twice as fast.
#pragma once

#include "solvers/krylov/iteration.hpp"

namespace lfakit::detail {

/// Whether it has kernels for all its steps, and its numbers are within their range.
bool can_run_in_single_precision(const Levels& levels);

/// `single` if this error then decays as it did in full precision, to four digits.
Precision cheapest_precision(const Levels& levels, const CycleWeights& weights, const Vector& error,
                             const History& full);

}  // namespace lfakit::detail
