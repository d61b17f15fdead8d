// The defect-correction cycle on assembled Eigen sparse matrices, with one thread. Only K0, K1 and
// the prolongations come from lfakit: coarse operators, patches, relaxations and FGMRES are its
// own.
#pragma once

#include <memory>
#include <vector>

#include "lfakit/solver.hpp"

namespace lfakit::reference {

/// For the model `stokes` on the step, with additive Vanka or one-sweep Braess-Sarazin.
class PlainStepSolver {
 public:
  PlainStepSolver(const Cycle& cycle, const Weights& weights, int cells);

  /// One cycle from zero, with the unknowns in the order of lfakit::Multigrid.
  [[nodiscard]] std::vector<double> apply(const std::vector<double>& b) const;
  /// FGMRES from zero on the step's own right-hand side; returns the iterations.
  [[nodiscard]] int solve(double tolerance) const;

 private:
  struct Levels;
  std::shared_ptr<const Levels> levels_;
};

}  // namespace lfakit::reference
