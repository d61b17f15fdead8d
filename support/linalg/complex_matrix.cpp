#include "support/linalg/complex_matrix.hpp"

#include "support/linalg/elimination.hpp"

namespace lfakit::detail {
namespace {

/// sum += factor term, where empty is zero.
void add_part(Blocks& sum, double factor, const Blocks& term) {
  if (term.empty()) return;
  if (sum.empty()) {
    sum = factor * term;
  } else {
    sum.add(factor, term);
  }
}

}  // namespace

std::vector<Complex> ComplexMatrix::values() const {
  std::vector<Complex> all;
  all.reserve(rows() * columns());
  for (int i = 0; i < rows(); ++i) {
    for (int j = 0; j < columns(); ++j) all.push_back((*this)(i, j));
  }
  return all;
}

ComplexMatrix operator+(ComplexMatrix a, const ComplexMatrix& b) {
  add_part(a.real, 1, b.real);
  add_part(a.imaginary, 1, b.imaginary);
  return a;
}

ComplexMatrix operator*(const ComplexMatrix& a, const ComplexMatrix& b) {
  ComplexMatrix product{a.real * b.real};
  if (!a.imaginary.empty()) product.imaginary = a.imaginary * b.real;
  if (b.imaginary.empty()) return product;
  product.imaginary.add_product(1, a.real, b.imaginary);
  if (!a.imaginary.empty()) product.real.add_product(-1, a.imaginary, b.imaginary);
  return product;
}

ComplexMatrix operator*(Complex factor, const ComplexMatrix& a) {
  ComplexMatrix product{factor.real() * a.real, factor.real() * a.imaginary};
  if (factor.imag() == 0) return product;
  add_part(product.real, -factor.imag(), a.imaginary);
  add_part(product.imaginary, factor.imag(), a.real);
  return product;
}

ComplexMatrix adjoint(const ComplexMatrix& a) {
  return {transposed(a.real), -1 * transposed(a.imaginary)};
}

std::optional<ComplexMatrix> inverse(const ComplexMatrix& a) {
  auto inverted = inverse(as_real_matrix(a));
  if (!inverted) return {};
  if (a.imaginary.empty()) return ComplexMatrix{*std::move(inverted)};
  auto result = ComplexMatrix::zero(a.rows(), a.rows());
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.rows(); ++j)
      result.add(i, j, {(*inverted)[2 * i][2 * j], (*inverted)[2 * i + 1][2 * j]});
  }
  return result;
}

Blocks as_real_matrix(ComplexMatrix a) {
  if (a.imaginary.empty()) return std::move(a.real);
  Blocks matrix(1, 2 * a.rows(), 2 * a.columns());
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.columns(); ++j) {
      matrix[2 * i][2 * j] = matrix[2 * i + 1][2 * j + 1] = a.real[i][j];
      matrix[2 * i + 1][2 * j] = a.imaginary[i][j];
      matrix[2 * i][2 * j + 1] = -a.imaginary[i][j];
    }
  }
  return matrix;
}

}  // namespace lfakit::detail
