// PETSc's own multigrid, with no part of lfakit, on the five-point Laplacian with 32 cells across.
// Prints the convergence factor for each options file that is named. What a user would do in code
// is read from that file too: -user_levels (3), -user_sign (1), and -user_divisor for R = P^T / d.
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

/// Differences, divided by h^2.
PetscErrorCode make_laplacian(PetscInt n, PetscReal sign, Mat* matrix) {
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, n * n, n * n, 5, nullptr, matrix));
  for (PetscInt row = 0; row < n * n; ++row) {
    PetscCall(MatSetValue(*matrix, row, row, 4, INSERT_VALUES));
    for (const PetscInt column : {row % n > 0 ? row - 1 : -1, row % n < n - 1 ? row + 1 : -1,
                                  row - n, row + n < n * n ? row + n : -1})
      PetscCall(
          MatSetValue(*matrix, row, column, -1, INSERT_VALUES));  // a negative index is passed over
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  return MatScale(*matrix, sign * (n + 1) * (n + 1));
}

PetscErrorCode make_levels(PC cycle, PetscReal sign) {
  PetscInt levels = 3;
  PetscReal divisor = 0;
  PetscBool is_galerkin = PETSC_FALSE;
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-user_levels", &levels, nullptr));
  PetscCall(PetscOptionsGetReal(nullptr, nullptr, "-user_divisor", &divisor, nullptr));
  PetscCall(PetscOptionsHasName(nullptr, nullptr, "-pc_mg_galerkin", &is_galerkin));
  PetscCall(PCMGSetLevels(cycle, levels, nullptr));
  for (PetscInt level = levels - 1, n = 31; level > 0; --level, n /= 2) {
    Mat interpolation = nullptr;
    PetscCall(make_interpolation(n, &interpolation));
    PetscCall(PCMGSetInterpolation(cycle, level, interpolation));
    if (divisor != 0) {
      Mat restriction = nullptr;
      PetscCall(MatTranspose(interpolation, MAT_INITIAL_MATRIX, &restriction));
      PetscCall(MatScale(restriction, 1 / divisor));
      PetscCall(PCMGSetRestriction(cycle, level, restriction));
    }
    if (is_galerkin == PETSC_TRUE) continue;
    Mat coarse = nullptr;
    KSP smoother = nullptr;
    PetscCall(make_laplacian(n / 2, sign, &coarse));
    PetscCall(PCMGGetSmoother(cycle, level - 1, &smoother));
    PetscCall(KSPSetOperators(smoother, coarse, coarse));
  }
  return 0;
}

PetscErrorCode print_factor(const char* options) {
  PetscCall(PetscOptionsClear(nullptr));
  PetscCall(PetscOptionsInsertFile(PETSC_COMM_SELF, nullptr, options, PETSC_TRUE));
  Mat matrix = nullptr;
  PC cycle = nullptr;
  PetscReal sign = 1;
  PetscCall(PetscOptionsGetReal(nullptr, nullptr, "-user_sign", &sign, nullptr));
  PetscCall(make_laplacian(31, sign, &matrix));
  PetscCall(PCCreate(PETSC_COMM_SELF, &cycle));
  PetscCall(PCSetOperators(cycle, matrix, matrix));
  PetscCall(PCSetType(cycle, PCMG));
  PetscCall(make_levels(cycle, sign));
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
