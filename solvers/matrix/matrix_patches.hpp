// Solves with patches of a sparse matrix. The points of a patch are row indices, in ascending
// order.
#pragma once

#include <vector>

#include "solvers/matrix/level_matrix.hpp"
#include "solvers/relaxation/sweep.hpp"
#include "support/linalg/blocks.hpp"

namespace lfakit::detail {

/// sum_i V_i^T W (V_i K V_i^T)^-1 V_i, where W is 1 / (patches that hold the unknown).
Csr additive_inverse(const LevelMatrix& level, const std::vector<Patch>& given);

/// Each patch with its inverse, for a PatchSweep.
class SolvedPatches {
 public:
  SolvedPatches(const LevelMatrix& level, const std::vector<Patch>& patches);

  /// e = N r for the sweep N, or e = N^T r if `order` is backward. `is_backward` reverses the order
  /// of the patches.
  void sweep(double omega, bool is_backward, Order order, const Vector& r, Vector& e) const;

 private:
  std::shared_ptr<const Csr> matrix_;
  std::vector<std::vector<int>> members_;
  std::vector<Blocks> inverses_;
};

}  // namespace lfakit::detail
