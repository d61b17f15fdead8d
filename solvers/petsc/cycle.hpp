#pragma once

#include <memory>
#include <vector>

#include "solvers/multigrid.hpp"
#include "solvers/petsc/numbering.hpp"

namespace lfakit::detail::petsc {

/// The built-in cycle applied to PETSc vectors. Each rank works on one box of the mesh.
class DistributedCycle {
 public:
  DistributedCycle(MPI_Comm communicator, const Model& model, const Cycle& cycle,
                   const Weights& weights, const MeshOptions& mesh,
                   Distribution::Cuts cuts = Distribution::Cuts::any);
  DistributedCycle(const DistributedCycle&) = delete;
  DistributedCycle& operator=(const DistributedCycle&) = delete;

  [[nodiscard]] const MeshLevels& levels() const { return *levels_; }
  [[nodiscard]] const Numbering& numbering() const { return numbering_; }

  /// K as a matrix-free shell. Both `shell` and `assembled` have the null space attached.
  [[nodiscard]] Mat shell() const { return shell_; }
  [[nodiscard]] Mat assembled() const;
  [[nodiscard]] const std::vector<OwnedVec>& null_space() const { return null_vectors_; }
  void remove_null_space(Vec x) const;

  /// x = B b: one cycle from zero.
  void apply(Vec b, Vec x) const;

 private:
  void find_null_space();

  std::unique_ptr<const MeshLevels> levels_;
  Numbering numbering_;
  mutable CycleRunner runner_;
  mutable Vector in_, out_;
  Matrix shell_;
  mutable Matrix assembled_;
  std::vector<OwnedVec> null_vectors_;
  NullSpace null_space_;
};

}  // namespace lfakit::detail::petsc
