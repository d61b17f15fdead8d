// hypre's PFMG on the 5- or 7-point Laplacian with a right-hand side of 1, to a relative residual
// of 1e-8. Arguments: the cells along each axis. Prints a line of JSON for each setting.
#include <HYPRE_struct_ls.h>
#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <string>
#include <vector>

namespace {

constexpr double tolerance = 1e-8;

struct Poisson {
  explicit Poisson(const std::vector<int>& cells) : dimension(static_cast<int>(cells.size())) {
    int rank = 0;
    int ranks = 1;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (int axis = 0; axis < dimension; ++axis) last[axis] = cells[axis] - 2;
    first[dimension - 1] = (cells.back() - 1) * rank / ranks;
    last[dimension - 1] = (cells.back() - 1) * (rank + 1) / ranks - 1;
    HYPRE_StructGridCreate(MPI_COMM_WORLD, dimension, &grid);
    HYPRE_StructGridSetExtents(grid, first.data(), last.data());
    HYPRE_StructGridAssemble(grid);

    // Symmetric storage: the centre, and the neighbour before it along each axis.
    HYPRE_StructStencilCreate(dimension, dimension + 1, &stencil);
    for (int entry = 0; entry <= dimension; ++entry) {
      std::array<HYPRE_Int, 3> offset{};
      if (entry > 0) offset[entry - 1] = -1;
      HYPRE_StructStencilSetElement(stencil, entry, offset.data());
    }
    HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid, stencil, &matrix);
    HYPRE_StructMatrixSetSymmetric(matrix, 1);
    HYPRE_StructMatrixInitialize(matrix);
    for (int entry = 0; entry <= dimension; ++entry)
      set(entry, last, entry == 0 ? 2 * dimension : -1);
    for (int axis = 0; axis < dimension; ++axis) {
      auto face = last;
      face[axis] = 0;
      if (first[axis] == 0) set(axis + 1, face, 0);
    }
    HYPRE_StructMatrixAssemble(matrix);
    for (HYPRE_StructVector* vector : {&b, &x}) {
      HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, vector);
      HYPRE_StructVectorInitialize(*vector);
      HYPRE_StructVectorSetConstantValues(*vector, 1);
      HYPRE_StructVectorAssemble(*vector);
    }
  }

  void set(HYPRE_Int entry, std::array<HYPRE_Int, 3> end, double value) {
    std::size_t count = 1;
    for (int axis = 0; axis < dimension; ++axis) count *= end[axis] - first[axis] + 1;
    std::vector<double> values(count, value);
    HYPRE_StructMatrixSetBoxValues(matrix, first.data(), end.data(), 1, &entry, values.data());
  }

  int dimension;
  std::array<HYPRE_Int, 3> first{}, last{};
  HYPRE_StructGrid grid = nullptr;
  HYPRE_StructStencil stencil = nullptr;
  HYPRE_StructMatrix matrix = nullptr;
  HYPRE_StructVector b = nullptr, x = nullptr;
};

struct Setting {
  int relax;  // 1: weighted Jacobi; 2: symmetric red-black; 3: red-black
  int rap;    // 0: Galerkin; 1: coarse operators with the fine one's stencil
  int sweeps;
  int skip;
  bool in_cg;
};

void time_solve(const Poisson& problem, const Setting& setting, bool speaks) {
  HYPRE_StructVectorSetConstantValues(problem.x, 0);
  MPI_Barrier(MPI_COMM_WORLD);
  const double start = MPI_Wtime();
  HYPRE_StructSolver cycle = nullptr;
  HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &cycle);
  HYPRE_StructPFMGSetRelaxType(cycle, setting.relax);
  HYPRE_StructPFMGSetRAPType(cycle, setting.rap);
  HYPRE_StructPFMGSetNumPreRelax(cycle, setting.sweeps);
  HYPRE_StructPFMGSetNumPostRelax(cycle, setting.sweeps);
  HYPRE_StructPFMGSetSkipRelax(cycle, setting.skip);
  HYPRE_StructPFMGSetZeroGuess(cycle);
  HYPRE_StructPFMGSetTol(cycle, setting.in_cg ? 0 : tolerance);
  HYPRE_StructPFMGSetMaxIter(cycle, setting.in_cg ? 1 : 60);
  HYPRE_Int iterations = 0;
  double residual = 0;
  if (setting.in_cg) {
    HYPRE_StructSolver cg = nullptr;
    HYPRE_StructPCGCreate(MPI_COMM_WORLD, &cg);
    HYPRE_StructPCGSetTol(cg, tolerance);
    HYPRE_StructPCGSetMaxIter(cg, 60);
    HYPRE_StructPCGSetTwoNorm(cg, 1);
    HYPRE_StructPCGSetPrecond(cg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, cycle);
    HYPRE_StructPCGSetup(cg, problem.matrix, problem.b, problem.x);
    HYPRE_StructPCGSolve(cg, problem.matrix, problem.b, problem.x);
    HYPRE_StructPCGGetNumIterations(cg, &iterations);
    HYPRE_StructPCGGetFinalRelativeResidualNorm(cg, &residual);
    HYPRE_StructPCGDestroy(cg);
  } else {
    HYPRE_StructPFMGSetLogging(cycle, 1);
    HYPRE_StructPFMGSetup(cycle, problem.matrix, problem.b, problem.x);
    HYPRE_StructPFMGSolve(cycle, problem.matrix, problem.b, problem.x);
    HYPRE_StructPFMGGetNumIterations(cycle, &iterations);
    HYPRE_StructPFMGGetFinalRelativeResidualNorm(cycle, &residual);
  }
  const double seconds = MPI_Wtime() - start;
  HYPRE_StructPFMGDestroy(cycle);
  if (!speaks || !(residual <= tolerance)) return;
  std::printf(
      R"({"setting": "relax %d, RAP %d, %d sweeps, skip %d%s", "seconds": %e, "iterations": %d})"
      "\n",
      setting.relax, setting.rap, setting.sweeps, setting.skip, setting.in_cg ? ", in CG" : "",
      seconds, static_cast<int>(iterations));
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  HYPRE_Init();
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  std::vector<int> cells(argc - 1);
  std::transform(argv + 1, argv + argc, cells.begin(),
                 [](const char* word) { return std::stoi(word); });
  const Poisson problem(cells);
  for (const auto& [relax, rap] : {std::pair{1, 0}, {1, 1}, {2, 1}, {3, 1}}) {
    for (const int choice : {0, 1, 2, 3, 4, 5, 6, 7}) {
      const Setting setting{relax, rap, 1 + choice % 2, choice / 2 % 2, choice >= 4};
      if (relax != 3 || !setting.in_cg) time_solve(problem, setting, rank == 0);
    }
  }
  HYPRE_Finalize();
  return MPI_Finalize();
}
