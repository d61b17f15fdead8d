// Solving with the blocks of a pass and with what precedes them, on a mesh.
#pragma once

#include <functional>
#include "assembly/step_rows.hpp"
#include "solvers/mesh/vector.hpp"
#include "solvers/relaxation/sweep.hpp"

namespace lfakit::detail {

/// (D + share L)^-1, or backward its transpose.
KernelSetup triangle_kernel(const Pass& pass, const Rows& rows, const Coefficient& share,
                            Order order);

}  // namespace lfakit::detail
