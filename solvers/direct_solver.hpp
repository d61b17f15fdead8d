#pragma once

#include <memory>
#include <vector>

#include "solvers/mesh/operator.hpp"

namespace lfakit::detail {

/// x = K^+ b by a sparse factorization, in natural units, for an operator whose null space is made
/// of constants; that of its transpose need not be. Throws ComputationError if it is singular in
/// any other way. Safe to share among threads.
class DirectSolver {
 public:
  enum class Unknowns { all, constraints };
  DirectSolver(const Operator& op, const Grid& grid, Unknowns unknowns = Unknowns::all);

  /// `b` may be `x`.
  void solve(const Vector& b, Vector& x) const;

 private:
  struct Pseudoinverse;

  std::vector<std::ptrdiff_t> indices_;
  std::shared_ptr<const Pseudoinverse> pseudoinverse_;
};

}  // namespace lfakit::detail
