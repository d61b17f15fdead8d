// What `hessenberg_eigenvector` would be with a library.
#pragma once

#include <vector>
#include "support/linalg/dense.hpp"

namespace lfakit::reference {

/// One step of inverse iteration with Eigen's dense LU, which has no use for the zeros.
std::vector<detail::Complex> plain_eigenvector(const detail::Blocks& matrix, detail::Complex value);

/// Upper Hessenberg, with entries in [-1, 1].
detail::Blocks random_hessenberg(int size);

}  // namespace lfakit::reference
