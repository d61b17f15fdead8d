#pragma once

#include <optional>
#include "assembly/pseudoinverse.hpp"
#include "solvers/matrix/level_matrix.hpp"

namespace lfakit::detail {

/// x = K^+ b for a matrix with no grid. Safe to share among threads.
class MatrixSolver {
 public:
  explicit MatrixSolver(const LevelMatrix& level);

  /// `b` may be `x`. Order::backward solves with the transpose.
  void solve(const Vector& b, Vector& x, Order order) const;
  [[nodiscard]] std::vector<Vector> null_space() const;

 private:
  Units scales_;
  std::optional<Pseudoinverse> pseudoinverse_;
};

}  // namespace lfakit::detail
