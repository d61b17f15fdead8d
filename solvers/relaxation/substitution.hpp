// Block triangular solves on a mesh, by substitution in the order of a pass.
#pragma once

#include <functional>
#include "assembly/step_rows.hpp"
#include "solvers/mesh/vector.hpp"
#include "solvers/relaxation/sweep.hpp"

namespace lfakit::detail {

/// (D + share L)^-1, or its transpose if `order` is backward.
KernelSetup triangle_kernel(const Pass& pass, const Rows& rows, const Coefficient& share,
                            Order order);

}  // namespace lfakit::detail
