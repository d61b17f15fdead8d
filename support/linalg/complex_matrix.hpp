// A dense complex matrix as two real ones, so that it has their kernels.
#pragma once

#include <optional>
#include <vector>

#include "support/linalg/dense.hpp"

namespace lfakit::detail {

struct ComplexMatrix {
  Blocks real;
  Blocks imaginary{};  ///< empty if it is zero

  static ComplexMatrix zero(int rows, int columns) {
    return {{1, rows, columns}, {1, rows, columns}};
  }

  [[nodiscard]] int rows() const { return real.rows(); }
  [[nodiscard]] int columns() const { return real.columns(); }
  [[nodiscard]] Complex operator()(int row, int column) const {
    return {real[row][column], imaginary.empty() ? 0 : imaginary[row][column]};
  }
  /// Needs both parts.
  void add(int row, int column, Complex value) {
    real[row][column] += value.real();
    imaginary[row][column] += value.imag();
  }
  /// By rows.
  [[nodiscard]] std::vector<Complex> values() const;
};

ComplexMatrix operator+(ComplexMatrix a, const ComplexMatrix& b);
ComplexMatrix operator*(const ComplexMatrix& a, const ComplexMatrix& b);
ComplexMatrix operator*(Complex factor, const ComplexMatrix& a);
ComplexMatrix adjoint(const ComplexMatrix& a);
/// Nothing if it is singular to rounding.
std::optional<ComplexMatrix> inverse(const ComplexMatrix& a);

/// Itself if it is real; else each a + ib as [a -b; b a], which adds the conjugate eigenvalues.
Blocks as_real_matrix(ComplexMatrix a);

}  // namespace lfakit::detail
