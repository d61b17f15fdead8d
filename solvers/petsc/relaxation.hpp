#pragma once

#include "method/weights.hpp"
#include "solvers/petsc/partition.hpp"

namespace lfakit::detail::petsc {

/// The correction of one sweep, from the residual. `op` is `rows`, assembled.
Action relaxation(const Level& level, int step, const StepWeights& weights, const Rows& rows,
                  const Partition& partition, const Matrix& op);

}  // namespace lfakit::detail::petsc
