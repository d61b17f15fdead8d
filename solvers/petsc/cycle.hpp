#pragma once

#include <vector>

#include "solvers/multigrid.hpp"
#include "solvers/petsc/partition.hpp"

namespace lfakit::detail::petsc {

/// The cycle on distributed matrices. Plain V- and W-cycles are PETSc's PCMG; the defect
/// correction around them, and what PCMG does not have, are the common recursion on the same parts.
class DistributedCycle {
 public:
  DistributedCycle(MPI_Comm communicator, const Model& model, const Cycle& cycle,
                   const Weights& weights, const MeshOptions& mesh);

  [[nodiscard]] const Partition& partition() const { return levels_[0].partition; }
  [[nodiscard]] const Level& finest() const { return rows_.hierarchy.levels[0]; }
  [[nodiscard]] const Rows& rows() const { return rows_.levels[0].op; }
  [[nodiscard]] Mat matrix() const { return levels_[0].op; }
  [[nodiscard]] const std::vector<OwnedVec>& null_space() const { return null_space_; }
  void remove_null_space(Vec x) const;

  /// x = B b: one cycle from zero.
  void apply(Vec b, Vec x) const;

 private:
  struct Parts {
    Partition partition;
    Matrix op{}, restriction{}, prolongation{};
    std::vector<Action> corrections{};  // of each step, or of the exact solve
    OwnedVec x{}, b{}, r{}, e{};
  };
  void set_up_pcmg();
  [[nodiscard]] bool fits_pcmg() const;
  struct Backend;

  LevelRows rows_;
  CycleWeights weights_;
  std::vector<Parts> levels_;
  std::vector<OwnedVec> null_space_;
  int top_;  // the finest level of the multigrid proper
  Preconditioner pcmg_;
};

}  // namespace lfakit::detail::petsc
