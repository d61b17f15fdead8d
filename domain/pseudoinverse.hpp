#pragma once

#include <memory>
#include <span>
#include <vector>

#include "domain/grid.hpp"
#include "method/recursion.hpp"
#include "support/precision.hpp"

namespace lfakit::detail {

/// K^+ by a sparse factorization, in natural units, for a matrix whose null space is made of
/// NullShapes; that of its transpose need not be. Throws ComputationError if it is singular in any
/// other way, unless the grid is a single cell across. Safe to share among threads.
class Pseudoinverse {
 public:
  /// With `constraints`, the matrix is a Schur complement on those alone.
  enum class Unknowns { all, constraints };
  enum class Rank { unknown, full };
  /// `sites` has the unknown of each row.
  Pseudoinverse(SparseMatrix matrix, const std::vector<Site>& sites, const Grid& grid,
                Unknowns unknowns = Unknowns::all, Rank rank = Rank::unknown);

  /// For a matrix with no grid, whose entries are of about size 1. It may have any few null
  /// vectors.
  explicit Pseudoinverse(SparseMatrix matrix);

  /// Of such a matrix; orthonormal.
  [[nodiscard]] std::vector<std::vector<double>> null_space() const;

  /// In place; backward applies the transpose.
  void apply(std::span<double> x, Order order = Order::forward,
             Precision precision = Precision::full) const;
  /// Forward, for a batch (`support/precision.hpp`).
  void apply_to_batch(std::span<float> x) const;

 private:
  struct Factors;
  std::shared_ptr<const Factors> factors_;
};

}  // namespace lfakit::detail
