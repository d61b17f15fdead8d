// The cycle on PETSc and MPI. Link with lfakit::petsc; PETSc must be initialized.
#pragma once

#include <petscksp.h>

#include <memory>
#include <vector>

#include "lfakit/solver.hpp"

namespace lfakit::petsc {

/// The cycle for a model on a mesh, spread over the ranks of a communicator. Unknowns that walls
/// fix are left out; the others are numbered as in lfakit::Multigrid. The constructor and `install`
/// are collective. All copies must be destroyed before PetscFinalize.
class Multigrid {
 public:
  Multigrid(MPI_Comm communicator, const Model& model, const Cycle& cycle, const Weights& weights,
            const MeshOptions& options = {});

  /// The operator, with its null space attached. This object keeps ownership of it.
  [[nodiscard]] Mat matrix() const;
  /// For each unknown on this rank: its position, and its index into Model::fields().
  [[nodiscard]] std::vector<Vector3> points() const;
  [[nodiscard]] std::vector<int> fields() const;

  /// Makes one cycle the solver's preconditioner, for as long as the solver lives. A solver without
  /// an operator gets `matrix()`; an operator that you supply must have the same rows on each rank
  /// as `matrix()`.
  void install(KSP solver) const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace lfakit::petsc
