#include "lfakit/petsc.hpp"
#include "solvers/mesh_check.hpp"
#include "solvers/petsc/cycle.hpp"

namespace lfakit::petsc {

using detail::petsc::check;

struct Multigrid::State {
  State(MPI_Comm communicator, const Model& model, const Cycle& own, const Weights& weights,
        const MeshOptions& mesh)
      : cycle(communicator, model, own, weights, mesh,
              detail::Distribution::Cuts::across_last_axis),
        tile_size(detail::tile_size(model, cycle.numbering().grid(), mesh)) {
    static_cast<void>(cycle.assembled());  // now, since `matrix` is not collective
  }

  detail::petsc::DistributedCycle cycle;
  detail::Real3 tile_size;
};

Multigrid::Multigrid(MPI_Comm communicator, const Model& model, const Cycle& cycle,
                     const Weights& weights, const MeshOptions& options)
    : state_(std::make_shared<State>(communicator, model, cycle, weights, options)) {}

Mat Multigrid::matrix() const { return state_->cycle.assembled(); }

std::vector<Vector3> Multigrid::points() const {
  using detail::operator*;
  const auto& numbering = state_->cycle.numbering();
  std::vector<Vector3> result;
  numbering.for_each([&](const detail::Site& site, PetscInt) {
    result.push_back(state_->tile_size * numbering.grid().layout().position(site));
  });
  return result;
}

std::vector<int> Multigrid::fields() const {
  const auto& numbering = state_->cycle.numbering();
  std::vector<int> result;
  numbering.for_each([&](const detail::Site& site, PetscInt) {
    result.push_back(numbering.grid().layout()[site.point].field);
  });
  return result;
}

void Multigrid::install(KSP solver) const {
  PetscBool has_operator = PETSC_FALSE;
  check(KSPGetOperatorsSet(solver, &has_operator, nullptr));
  if (has_operator == PETSC_FALSE) check(KSPSetOperators(solver, matrix(), matrix()));
  Mat own = nullptr;
  PetscInt rows = 0;
  check(KSPGetOperators(solver, &own, nullptr));
  check(MatGetLocalSize(own, &rows, nullptr));
  const auto& numbering = state_->cycle.numbering();
  if (detail::petsc::sum_over(numbering.communicator(), rows == numbering.size() ? 0 : 1) > 0) {
    throw InputError(
        "the solver's operator does not have the rows of Multigrid::points() on each rank");
  }
  PC preconditioner = nullptr;
  check(KSPGetPC(solver, &preconditioner));
  detail::petsc::make_shell(preconditioner, "lfakit",
                            [state = state_](Vec b, Vec x) { state->cycle.apply(b, x); });
}

}  // namespace lfakit::petsc
