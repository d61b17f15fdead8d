#pragma once

#include <optional>
#include <vector>

#include "domain/pseudoinverse.hpp"
#include "solvers/mesh/operator.hpp"

namespace lfakit::detail {

/// x = K^+ b on a mesh; see Pseudoinverse. Safe to share among threads.
class DirectSolver {
 public:
  using Unknowns = Pseudoinverse::Unknowns;
  DirectSolver(const Operator& op, const Grid& grid, Unknowns unknowns = Unknowns::all);

  /// `b` may be `x`.
  void solve(const Vector& b, Vector& x) const;

 private:
  std::vector<std::ptrdiff_t> indices_;
  std::optional<Pseudoinverse> pseudoinverse_;
};

}  // namespace lfakit::detail
