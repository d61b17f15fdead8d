// Linear systems and determinants, by Eigen's factorizations.
#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "support/linalg/dense.hpp"

namespace lfakit::detail {

/// Block by block; nothing if one is singular to rounding, in any units of its rows and columns.
std::optional<Blocks> inverse(Blocks matrix);

/// log |det| of each block; minus infinity if it is singular.
std::vector<double> log_determinants(const Blocks& matrix);

/// A product of pivots, which may lie beyond the range of a double.
struct Determinant {
  double log_size = 0;
  Complex phase = 1;
  double smallest_pivot = INFINITY;
  bool in_quad = false;  ///< it was dear to compute

  void multiply(Complex pivot);
  void multiply(const Determinant& other);
};

Determinant determinant(std::span<const Complex> matrix, int size);

/// The shortest x that minimizes |A x - b|, for one block A.
std::vector<double> least_squares(const Blocks& matrix, std::span<const double> right_side);

/// Columns of one block of full row rank that form a well-conditioned square.
std::vector<int> independent_columns(const Blocks& matrix);

}  // namespace lfakit::detail
