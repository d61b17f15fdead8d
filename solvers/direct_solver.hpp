#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "solvers/mesh/operator.hpp"

namespace lfakit::detail {

/// x = K^+ b by a sparse factorization, for an operator whose null space is made of constants.
/// Throws ComputationError if it is singular in any other way. Safe to share among threads.
class DirectSolver {
 public:
  enum class Unknowns { all, constraints };
  DirectSolver(const Operator& op, const Grid& grid, Unknowns unknowns = Unknowns::all);

  /// `b` may be `x`.
  void solve(const Vector& b, Vector& x) const;

 private:
  std::vector<std::ptrdiff_t> indices_;
  std::vector<Vector> right_null_;
  std::vector<Vector> left_null_;
  std::function<void(Vector&)> solve_in_place_;
};

}  // namespace lfakit::detail
