// Where the cycle may run in single precision, which is twice as fast.
#pragma once

#include "solvers/krylov/iteration.hpp"

namespace lfakit::detail {

/// Whether all steps have single-precision kernels, and all stencil entries are of moderate size.
bool can_run_in_single_precision(const Levels& levels);

/// `single` if this error decays in single precision as it did in the run `full`, to four digits.
Precision cheapest_precision(const Levels& levels, const CycleWeights& weights, const Vector& error,
                             const History& full);

}  // namespace lfakit::detail
