// Dense complex matrices in long double.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace lfakit::reference::brute {

using Real = long double;
using Number = std::complex<Real>;

class Dense {
 public:
  Dense() = default;
  Dense(int rows, int columns)
      : rows_(rows), columns_(columns), values_(static_cast<std::size_t>(rows) * columns) {}
  static Dense identity(int size);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  Number& operator()(int row, int column) { return values_[row * columns_ + column]; }
  const Number& operator()(int row, int column) const { return values_[row * columns_ + column]; }

  /// Adds `factor` times `block`, with its first entry at (row, column).
  void add(const Dense& block, const Number& factor, int row = 0, int column = 0);

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<Number> values_;
};

Dense operator+(Dense a, const Dense& b);
Dense operator-(Dense a, const Dense& b);
Dense operator*(const Number& factor, const Dense& a);
Dense operator*(const Dense& a, const Dense& b);
Dense adjoint(const Dense& a);

/// a^-1 b, by elimination with scaled partial pivoting.
Dense solve(Dense a, Dense b);

/// Infinite if an entry is not finite.
double spectral_radius(Dense a);

}  // namespace lfakit::reference::brute
