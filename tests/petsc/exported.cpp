// PETSc's own multigrid, with no part of lfakit, on the five-point Laplacian with 32 cells across
// and three levels. Prints the convergence factor for each options file that is named.
#include <petscksp.h>

#include <cmath>
#include <initializer_list>

namespace {

/// Bilinear, to n x n inner points.
PetscErrorCode make_interpolation(PetscInt n, Mat* matrix) {
  const PetscInt m = n / 2;
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, n * n, m * m, 4, nullptr, matrix));
  for (PetscInt column = 0; column < m * m; ++column) {
    const PetscInt centre = (2 * (column / m) + 1) * n + 2 * (column % m) + 1;
    for (const PetscInt j : {-1, 0, 1}) {
      for (const PetscInt i : {-1, 0, 1})
        PetscCall(MatSetValue(*matrix, centre + j * n + i, column,
                              1.0 / ((1 + i * i) * (1 + j * j)), INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode make_laplacian(PetscInt n, Mat* matrix) {
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, n * n, n * n, 5, nullptr, matrix));
  for (PetscInt row = 0; row < n * n; ++row) {
    PetscCall(MatSetValue(*matrix, row, row, 4, INSERT_VALUES));
    for (const PetscInt column : {row % n > 0 ? row - 1 : -1, row % n < n - 1 ? row + 1 : -1,
                                  row - n, row + n < n * n ? row + n : -1})
      PetscCall(
          MatSetValue(*matrix, row, column, -1, INSERT_VALUES));  // a negative index is passed over
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode print_factor(const char* options) {
  PetscCall(PetscOptionsClear(nullptr));
  PetscCall(PetscOptionsInsertFile(PETSC_COMM_SELF, nullptr, options, PETSC_TRUE));
  Mat matrix = nullptr;
  PC cycle = nullptr;
  PetscCall(make_laplacian(31, &matrix));
  PetscCall(PCCreate(PETSC_COMM_SELF, &cycle));
  PetscCall(PCSetOperators(cycle, matrix, matrix));
  PetscCall(PCSetType(cycle, PCMG));
  PetscCall(PCMGSetLevels(cycle, 3, nullptr));
  for (const PetscInt level : {1, 2}) {
    Mat interpolation = nullptr;
    PetscCall(make_interpolation(16 * level - 1, &interpolation));
    PetscCall(PCMGSetInterpolation(cycle, level, interpolation));
  }
  PetscCall(PCSetFromOptions(cycle));

  Vec x = nullptr;
  Vec residual = nullptr;
  Vec correction = nullptr;
  PetscCall(MatCreateVecs(matrix, &x, &residual));
  PetscCall(VecDuplicate(x, &correction));
  PetscCall(VecSetRandom(x, nullptr));
  double sum = 0;
  for (int step = -100; step < 100; ++step) {
    PetscCall(MatMult(matrix, x, residual));
    PetscCall(PCApply(cycle, residual, correction));
    PetscCall(VecAXPY(x, -1, correction));
    PetscReal norm = 0;
    PetscCall(VecNormalize(x, &norm));
    if (step >= 0) sum += std::log(norm);
  }
  return PetscPrintf(PETSC_COMM_SELF, "%g\n", std::exp(sum / 100));
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitializeNoArguments());
  for (int file = 1; file < argc; ++file) PetscCall(print_factor(argv[file]));
  return PetscFinalize();
}
