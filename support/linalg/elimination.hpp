// Linear systems and determinants, by Eigen's factorizations.
#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "support/linalg/dense.hpp"

namespace lfakit::detail {

/// The inverse of each block; unset if a block is numerically singular. The test does not depend on
/// the scaling of rows and columns.
std::optional<Blocks> inverse(Blocks matrix);

/// log |det| of each block; minus infinity if it is singular.
std::vector<double> log_determinants(const Blocks& matrix);

/// A product of pivots, which may lie beyond the range of a double.
struct Determinant {
  double log_size = 0;
  Complex phase = 1;
  double smallest_pivot = INFINITY;
  bool in_quad = false;  ///< computed in quadruple precision, which is expensive

  void multiply(Complex pivot);
  void multiply(const Determinant& other);
};

Determinant determinant(std::span<const Complex> matrix, int size);

/// The minimum-norm x that minimizes |A x - b|, for one block A.
std::vector<double> least_squares(const Blocks& matrix, std::span<const double> right_side);

/// For one block of full row rank, the columns that form a well-conditioned square submatrix.
std::vector<int> independent_columns(const Blocks& matrix);

}  // namespace lfakit::detail
