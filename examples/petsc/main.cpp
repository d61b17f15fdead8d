// lfakit's cycle as the preconditioner of your own KSP: a jet driven by a force in a closed box.
#include <cmath>
#include <lfakit/lfakit.hpp>
#include <lfakit/petsc.hpp>

static PetscErrorCode solve_jet() {
  const lfakit::Cycle cycle{
      .relaxation = lfakit::BraessSarazin{}, .levels = 5, .shape = lfakit::Shape::W};
  const lfakit::petsc::Multigrid multigrid(PETSC_COMM_WORLD, lfakit::gallery::stokes(), cycle, {},
                                           {.cells = 64});

  Vec x = nullptr;
  Vec b = nullptr;
  PetscScalar* loads = nullptr;
  PetscCall(MatCreateVecs(multigrid.matrix(), &x, &b));
  PetscCall(VecGetArray(b, &loads));
  const auto points = multigrid.points();
  const auto fields = multigrid.fields();
  for (std::size_t i = 0; i < points.size(); ++i) {
    loads[i] = fields[i] == 0 && std::hypot(points[i][0] - 0.5, points[i][1] - 0.5) < 0.1 ? 1 : 0;
  }
  PetscCall(VecRestoreArray(b, &loads));

  KSP solver = nullptr;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(KSPSetType(solver, KSPFGMRES));
  PetscCall(KSPSetTolerances(solver, 1e-8, PETSC_DEFAULT, PETSC_DEFAULT, 50));
  PetscCall(KSPSetErrorIfNotConverged(solver, PETSC_TRUE));
  multigrid.install(solver);
  PetscCall(KSPSetFromOptions(solver));
  PetscCall(KSPSolve(solver, b, x));

  PetscInt iterations = 0;
  PetscCall(KSPGetIterationNumber(solver, &iterations));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%d iterations\n", static_cast<int>(iterations)));
  PetscCall(KSPDestroy(&solver));
  PetscCall(VecDestroy(&x));
  return VecDestroy(&b);
}

int main(int argc, char** argv) try {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  PetscCall(solve_jet());
  return PetscFinalize();
} catch (const std::exception& error) {
  PetscFPrintf(PETSC_COMM_SELF, stderr, "%s\n", error.what());
  MPI_Abort(PETSC_COMM_WORLD, 1);
}
