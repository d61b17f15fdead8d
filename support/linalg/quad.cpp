#include "support/linalg/quad.hpp"

#include <Eigen/LU>
#include <cmath>

template <>
struct Eigen::NumTraits<lfakit::detail::QuadComplex> : Eigen::NumTraits<double> {
  using Literal = lfakit::detail::QuadComplex;
  enum { RequireInitialization = 1 };
};

namespace lfakit::detail {
namespace {

using QuadRows = Eigen::Matrix<QuadComplex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::PartialPivLU<QuadRows> factorized(const QuadMatrix& matrix) {
  return Eigen::PartialPivLU<QuadRows>(
      QuadRows(Eigen::Map<const QuadRows>(matrix.values.data(), matrix.rows, matrix.columns)));
}

}  // namespace

QuadComplex unit_phase(Quad angle, int numerator, int denominator) {
  const Quad two_pi = 2 * (Quad{3.141592653589793} + Quad{1.2246467991473532e-16});
  angle += two_pi * numerator / denominator;
  // Whole quarter turns are exact, and leave at most pi / 4 to the Taylor series.
  const long quarters = std::lround(static_cast<double>(4 * angle / two_pi));
  angle -= two_pi * static_cast<double>(quarters) / 4;
  QuadComplex sum{1};
  Quad term = 1;
  for (int k = 1; std::abs(static_cast<double>(term)) > 1e-33; ++k) {
    term *= (k % 2 == 0 ? -angle : angle) / k;
    (k % 2 == 0 ? sum.real : sum.imag) += term;
  }
  for (long turn = 0; turn < (quarters % 4 + 4) % 4; ++turn) sum = {-sum.imag, sum.real};
  return sum;
}

std::vector<Complex> QuadMatrix::rounded() const {
  std::vector<Complex> result;
  result.reserve(values.size());
  for (const QuadComplex& value : values) result.push_back(value.rounded());
  return result;
}

QuadMatrix operator*(const QuadMatrix& a, const QuadMatrix& b) {
  QuadMatrix product{a.rows, b.columns};
  for (int i = 0; i < a.rows; ++i) {
    for (int k = 0; k < a.columns; ++k) {
      const QuadComplex& factor = a.values[i * a.columns + k];
      if (factor == QuadComplex{}) continue;
      for (int j = 0; j < b.columns; ++j)
        product.values[i * b.columns + j] += factor * b.values[k * b.columns + j];
    }
  }
  return product;
}

std::optional<QuadMatrix> inverse(const QuadMatrix& matrix) {
  constexpr double singular = 1e28;  // as for doubles, with 16 more digits
  const int n = matrix.rows;
  QuadMatrix result{n, n};
  if (n == 1) {
    result.values[0] = QuadComplex{1} / matrix.values[0];
  } else {
    Eigen::Map<QuadRows>(result.values.data(), n, n) = factorized(matrix).inverse();
  }
  double sensitivity = 0;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j)
      sensitivity += abs(result.values[i * n + j]) * abs(matrix.values[j * n + i]);
  }
  if (!(sensitivity < singular)) return {};
  return result;
}

Determinant determinant(const QuadMatrix& matrix) {
  Determinant result{.in_quad = true};
  if (matrix.rows == 1) {
    result.multiply(matrix.values[0].rounded());
    return result;
  }
  const auto lu = factorized(matrix);
  result.phase = static_cast<double>(lu.permutationP().determinant());
  for (int k = 0; k < matrix.rows; ++k) result.multiply(lu.matrixLU()(k, k).rounded());
  return result;
}

}  // namespace lfakit::detail
