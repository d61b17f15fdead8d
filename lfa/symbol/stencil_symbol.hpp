#pragma once

#include <functional>
#include <span>
#include <vector>

#include "method/hierarchy.hpp"
#include "support/linalg/dense.hpp"

namespace lfakit::detail {

/// How symbols are represented as real matrices. All computation is in real arithmetic.
struct Arithmetic {
  /// If not empty, symbols are real once the fields marked here are scaled by i. If empty, each
  /// entry a + ib becomes the block [a -b; b a], which adds the conjugate of every eigenvalue.
  std::vector<bool> imaginary_fields{};

  [[nodiscard]] bool is_real() const { return !imaginary_fields.empty(); }
  /// The number of real rows for each complex row.
  [[nodiscard]] int width() const { return is_real() ? 1 : 2; }
};

/// A + iB, from a square matrix whose rows are the two parts of complex unknowns: [A -B; B A].
std::vector<Complex> folded_parts(std::span<const Complex> matrix, int size);

/// sum of value exp(i theta . (column's position - row's position)), with theta and positions in
/// the units of the finest level.
class StencilSymbol {
 public:
  StencilSymbol(const Stencil& stencil, const LevelOperator& rows, const LevelOperator& columns);
  StencilSymbol(const Stencil& stencil, const LevelOperator& level)
      : StencilSymbol(stencil, level, level) {}

  struct Point {
    int field;
    Real3 position;
  };
  [[nodiscard]] const std::vector<Point>& rows() const { return rows_; }
  [[nodiscard]] const std::vector<Point>& columns() const { return columns_; }
  [[nodiscard]] const Index3& row_span() const { return row_span_; }
  [[nodiscard]] const Index3& column_span() const { return column_span_; }

  /// The rows x columns matrix, in row-major order.
  [[nodiscard]] std::vector<Complex> at(const Real3& theta) const;

  /// One block for each run of `aliases` harmonics that coincide on the mesh of the rows, with
  /// their symbols side by side: rows x (aliases columns).
  [[nodiscard]] Blocks on(std::span<const Real3> harmonics, const Arithmetic& arithmetic,
                          int aliases = 1) const;

  /// As `on`, for any matrices of this shape. `matrix` gives each harmonic's matrix with the phases
  /// of whole tiles only: sum of value exp(i theta . column span offset).
  [[nodiscard]] Blocks from_tile_phases(
      std::span<const Real3> harmonics, const Arithmetic& arithmetic, int aliases,
      const std::function<std::vector<Complex>(int harmonic)>& matrix) const;

  /// The sum of |value| for each entry of `at`: the scale of that entry's rounding error.
  [[nodiscard]] std::vector<double> magnitudes() const;

 private:
  struct Contribution {
    int place;  ///< row * columns + column
    int step;
    double value;
  };
  class Packing;
  struct Kernel;

  std::vector<Point> rows_;
  std::vector<Point> columns_;
  Index3 row_span_;
  Index3 column_span_;
  std::vector<std::pair<int, double>> distances_;  // (axis, |step| along it): one sincos each
  std::vector<Index3> steps_;  // per axis: 0, or 2k + 1 and 2k + 2 for plus and minus distances_[k]
  std::vector<Contribution> contributions_;  // sorted by place
};

}  // namespace lfakit::detail
