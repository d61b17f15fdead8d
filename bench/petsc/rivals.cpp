// The step at n = 256, solved by whatever PETSc's options choose. Prints one line of JSON.
#include <cstdio>

#include "model/stencil/element.hpp"
#include "solvers/flow/flow_problem.hpp"
#include "solvers/flow/flow_system.hpp"
#include "solvers/petsc/backend.hpp"
#include "support/platform.hpp"
#include "support/stopwatch.hpp"

namespace {

using namespace lfakit;
using namespace lfakit::detail;
using petsc::check;

/// Splits velocity from pressure, with minus the pressure's mass matrix for the Schur complement.
void offer_split(PC preconditioner, const Model& model, const LevelOperator& level,
                 const petsc::Numbering& numbering, double h) {
  const Layout& layout = level.layout;
  std::array<std::vector<PetscInt>, 2> numbers;
  numbering.for_each([&](const Site& site, PetscInt place) {
    numbers[layout.is_constraint(site.point) ? 1 : 0].push_back(numbering.first() + place);
  });
  std::array<petsc::Handle<IS, ISDestroy>, 2> sets;
  for (int k = 0; k < 2; ++k) {
    check(ISCreateGeneral(PETSC_COMM_WORLD, static_cast<PetscInt>(numbers[k].size()),
                          numbers[k].data(), PETSC_COPY_VALUES, sets[k].place()));
    check(PCFieldSplitSetIS(preconditioner, k == 0 ? "u" : "p", sets[k]));
  }
  std::vector<Term> terms;
  add_integral(terms, model.data().layout, {2}, {2}, -1);
  const LevelOperator mass{.layout = layout, .terms = discretize(terms, ones, layout, {h, h, h})};
  petsc::Matrix pressure_mass;
  check(MatCreateSubMatrix(numbering.assemble(Operator(discretized_rows(mass, numbering.grid()))),
                           sets[1], sets[1], MAT_INITIAL_MATRIX, pressure_mass.place()));
  check(PCFieldSplitSetSchurPre(preconditioner, PC_FIELDSPLIT_SCHUR_PRE_USER, pressure_mass));
}

void run() {
  const MeshOptions mesh{Problem::step, 256};
  const Model model = load_model("stokes-q2q1");
  const petsc::DistributedCycle problem(PETSC_COMM_WORLD, model,
                                        {.relaxation = Vanka{}, .levels = 7}, {}, mesh);
  const petsc::Numbering& numbering = problem.numbering();
  const Stopwatch clock;  // lfakit's own levels are no part of a rival's time
  const LevelOperator& level = problem.levels().hierarchy().levels[0];
  Mat matrix = problem.assembled();
  check(MatSetOption(matrix, MAT_SYMMETRIC, PETSC_TRUE));
  const FlowSystem system(model, complete_flow_options(model, {.cells = mesh.cells}),
                          problem.levels());
  const auto b = numbering.make_vector();
  const auto x = numbering.make_vector();
  numbering.copy(system.b, b);

  petsc::Solver solver;
  PC preconditioner = nullptr;
  PetscBool splits = PETSC_FALSE;
  check(KSPCreate(PETSC_COMM_WORLD, solver.place()));
  check(KSPSetOperators(solver, matrix, matrix));
  check(KSPSetTolerances(solver, 0, 1e-10, PETSC_DEFAULT, 500));
  check(KSPSetFromOptions(solver));
  check(KSPGetPC(solver, &preconditioner));
  check(
      PetscObjectTypeCompare(reinterpret_cast<PetscObject>(preconditioner), PCFIELDSPLIT, &splits));
  if (splits == PETSC_TRUE) offer_split(preconditioner, model, level, numbering, cell_size(mesh));
  check(KSPSolve(solver, b, x));
  const double seconds = clock.seconds();

  PetscInt iterations = 0;
  check(KSPGetIterationNumber(solver, &iterations));
  const auto residual = numbering.make_vector();
  check(MatResidual(matrix, b, x, residual));
  double memory = peak_memory();
  MPI_Allreduce(MPI_IN_PLACE, &memory, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD);
  check(PetscPrintf(
      PETSC_COMM_WORLD,
      R"({"setup_seconds": 0, "solve_seconds": %e, "iterations": %d, "residual": %e, "peak_memory_bytes": %e})"
      "\n",
      seconds, static_cast<int>(iterations), petsc::norm_of(residual), memory));
}

}  // namespace

int main(int argc, char** argv) try {
  check(PetscInitialize(&argc, &argv, nullptr, nullptr));
  run();
  return PetscFinalize();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  MPI_Abort(MPI_COMM_WORLD, 1);
}
