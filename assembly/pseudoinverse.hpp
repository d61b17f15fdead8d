#pragma once

#include <memory>
#include <span>
#include <vector>

#include "assembly/grid.hpp"
#include "method/recursion.hpp"
#include "support/precision.hpp"

namespace lfakit::detail {

/// A null space is found numerically only up to this dimension.
inline constexpr std::size_t most_null_vectors = 64;

/// K^+ by a sparse factorization, in natural units. Null vectors outside the span of the NullShapes
/// come from inverse iteration. Throws ComputationError if there are too many null vectors (unless
/// the grid is a single cell across), or if the rank is ambiguous because of rounding. Safe to
/// share among threads.
class Pseudoinverse {
 public:
  /// With `constraints`, the matrix is a Schur complement on the constraint unknowns alone.
  enum class Unknowns { all, constraints };
  enum class Rank { unknown, full };
  /// `sites` has the unknown of each row.
  Pseudoinverse(SparseMatrix matrix, const std::vector<Site>& sites, const Grid& grid,
                Unknowns unknowns = Unknowns::all, Rank rank = Rank::unknown);

  /// For a matrix with no grid, whose entries are of order 1.
  explicit Pseudoinverse(const SparseMatrix& matrix);

  /// An orthonormal basis of the null space, for a matrix with no grid.
  [[nodiscard]] std::vector<std::vector<double>> null_space() const;

  /// In place; backward applies the transpose.
  void apply(std::span<double> x, Order order = Order::forward,
             Precision precision = Precision::full) const;
  /// Applies K^+ to a batch (`support/precision.hpp`).
  void apply_to_batch(std::span<float> x) const;

 private:
  struct Factors;
  std::shared_ptr<const Factors> factors_;
};

}  // namespace lfakit::detail
