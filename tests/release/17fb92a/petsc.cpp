// lfakit/petsc.hpp of release 17fb92a, on any number of ranks.

#include <cstddef>
#include <vector>

#include <lfakit/lfakit.hpp>
#include <lfakit/petsc.hpp>

#include "checks.hpp"

namespace {

namespace lf = lfakit;

/// -u'' = 2 has the solution x (1 - x), which second-order differences get exactly.
void solving() {
  const lf::Model model = lf::load_model("poisson", {.dimension = 1});
  const lf::petsc::Multigrid cycle(PETSC_COMM_WORLD, model, {.levels = 3}, {{"omega0", 0.6}},
                                   {.cells = 32});
  const std::vector<lf::Vector3> points = cycle.points();
  CHECK(cycle.fields() == std::vector<int>(points.size(), 0));

  Mat matrix = cycle.matrix();
  Vec x = nullptr;
  Vec b = nullptr;
  KSP solver = nullptr;
  CHECK(MatCreateVecs(matrix, &x, &b) == 0 && VecSet(b, 2) == 0);
  CHECK(KSPCreate(PETSC_COMM_WORLD, &solver) == 0 && KSPSetType(solver, KSPRICHARDSON) == 0);
  // So few stationary iterations suffice only with a multigrid cycle.
  CHECK(KSPSetTolerances(solver, 1e-12, 0, 1e5, 20) == 0);
  lf::petsc::Multigrid(cycle).install(solver);
  CHECK(KSPSolve(solver, b, x) == 0);
  const PetscScalar* values = nullptr;
  CHECK(VecGetArrayRead(x, &values) == 0);
  for (std::size_t i = 0; i < points.size(); ++i)
    NEAR(values[i], points[i][0] * (1 - points[i][0]), 1e-9);
  CHECK(VecRestoreArrayRead(x, &values) == 0);
  CHECK(KSPDestroy(&solver) == 0 && VecDestroy(&x) == 0 && VecDestroy(&b) == 0);
}

void default_mesh() {
  const lf::petsc::Multigrid cycle(PETSC_COMM_WORLD, lf::load_model("poisson"), {.levels = 5}, {});
  PetscInt rows = 0;
  CHECK(MatGetSize(cycle.matrix(), &rows, nullptr) == 0 && rows == 63 * 63);
}

}  // namespace

int main() {
  PetscCall(PetscInitializeNoArguments());
  const int status = pin::run({solving, default_mesh});
  PetscCall(PetscFinalize());
  return status;
}
