// A dense complex matrix stored as two real matrices, so that it can use the real kernels.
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
  /// Both `real` and `imaginary` must be allocated.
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
/// Unset if the matrix is numerically singular.
std::optional<ComplexMatrix> inverse(const ComplexMatrix& a);

/// The matrix itself if it is real; otherwise its real form, with [a -b; b a] for each a + ib,
/// which adds the conjugate eigenvalues.
Blocks as_real_matrix(ComplexMatrix a);

}  // namespace lfakit::detail
