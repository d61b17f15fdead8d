// Quadruple precision, for the few quantities that cancel beyond what a double can hold.
#pragma once

#include <optional>
#include <vector>

#include "support/linalg/double_double.hpp"
#include "support/linalg/elimination.hpp"

namespace lfakit::detail {

/// Not __float128 or long double, which are no more than a double on some processors.
using Quad = DoubleDouble;

/// std::complex is specified for the three standard types only.
struct QuadComplex {
  Quad real = 0;
  Quad imag = 0;

  QuadComplex() = default;
  QuadComplex(double real_part) : real(real_part) {}
  QuadComplex(Quad real_part, Quad imaginary_part = 0) : real(real_part), imag(imaginary_part) {}

  [[nodiscard]] Complex rounded() const {
    return {static_cast<double>(real), static_cast<double>(imag)};
  }
  [[nodiscard]] QuadComplex conjugate() const { return {real, -imag}; }

  using Z = const QuadComplex&;
  friend bool operator==(Z, Z) = default;
  friend QuadComplex operator-(Z a) { return {-a.real, -a.imag}; }
  friend QuadComplex operator+(Z a, Z b) { return {a.real + b.real, a.imag + b.imag}; }
  friend QuadComplex operator-(Z a, Z b) { return {a.real - b.real, a.imag - b.imag}; }
  friend QuadComplex operator*(Quad a, Z b) { return {a * b.real, a * b.imag}; }
  friend QuadComplex operator*(Z a, Z b) {
    return {a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real};
  }
  friend QuadComplex operator/(Z a, Z b) {
    return 1 / (b.real * b.real + b.imag * b.imag) * (a * b.conjugate());
  }
  QuadComplex& operator+=(Z other) { return *this = *this + other; }
  QuadComplex& operator-=(Z other) { return *this = *this - other; }
  QuadComplex& operator*=(Z other) { return *this = *this * other; }
  QuadComplex& operator/=(Z other) { return *this = *this / other; }
  /// In double precision, which is enough for choosing pivots.
  friend double abs(Z a) { return std::abs(a.rounded()); }
};

/// exp(i (angle + 2 pi numerator / denominator))
QuadComplex unit_phase(Quad angle, int numerator = 0, int denominator = 1);

/// By rows.
struct QuadMatrix {
  int rows = 0;
  int columns = 0;
  std::vector<QuadComplex> values =
      std::vector<QuadComplex>(static_cast<std::size_t>(rows) * columns);

  [[nodiscard]] std::vector<Complex> rounded() const;
};

QuadMatrix operator*(const QuadMatrix& a, const QuadMatrix& b);

/// Unset if the matrix is numerically singular.
std::optional<QuadMatrix> inverse(const QuadMatrix& matrix);

Determinant determinant(const QuadMatrix& matrix);

}  // namespace lfakit::detail
