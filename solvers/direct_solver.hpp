#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "assembly/pseudoinverse.hpp"
#include "solvers/mesh/operator.hpp"

namespace lfakit::detail {

/// x = K^+ b on a mesh; see Pseudoinverse. Safe to share among threads. A distributed mesh is
/// gathered on rank 0.
class DirectSolver {
 public:
  using Unknowns = Pseudoinverse::Unknowns;
  explicit DirectSolver(const Rows& rows, Unknowns unknowns = Unknowns::all);

  /// `b` may be `x`. Order::backward solves with the transpose, and works only on a single rank.
  void solve(const Vector& b, Vector& x, Order order = Order::forward) const;

 private:
  void factorize(Rows rows, const Grid& whole, Unknowns unknowns);

  std::vector<std::ptrdiff_t> indices_;
  std::optional<Pseudoinverse> pseudoinverse_;
  std::unique_ptr<const Link> gathering_;
};

}  // namespace lfakit::detail
