// Arnoldi's small eigenproblems. Hundreds of thousands are solved, and Eigen would form the whole
// Schur matrix for the eigenvalues, and take O(m^3) for an eigenvector.
#pragma once

#include <optional>
#include <vector>

#include "support/linalg/dense.hpp"

namespace lfakit::detail {

/// The eigenvalues of an upper Hessenberg matrix of norm 1, in no order; unset if the QR iteration
/// stalls.
std::optional<std::vector<Complex>> francis_eigenvalues(Blocks h);

/// The unit eigenvector for a known eigenvalue, by one step of inverse iteration.
std::vector<Complex> hessenberg_eigenvector(const Blocks& h, Complex value);

}  // namespace lfakit::detail
