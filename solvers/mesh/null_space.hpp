#pragma once

#include <span>
#include <vector>

#include "solvers/mesh/operator.hpp"

namespace lfakit::detail {

/// A vector that is constant over all the unknowns at each point of the layout: one value a point.
using Constants = std::vector<double>;

/// A basis of the constants that the matrix, or its transpose, takes to zero. It must be in natural
/// units. `points` gives each unknown's point of the layout.
std::vector<Constants> null_constants(const SparseMatrix& matrix, std::span<const int> points,
                                      bool transposed);

/// The same for an operator on a grid, in any units.
std::vector<Constants> null_constants(const Rows& rows);

/// Those as orthonormal vectors.
std::vector<Vector> null_space(const Rows& rows);

}  // namespace lfakit::detail
