#include "solvers/petsc/cycle.hpp"

#include <algorithm>
#include <utility>

#include "lfakit/error.hpp"
#include "method/recursion.hpp"
#include "solvers/mesh_check.hpp"
#include "solvers/petsc/relaxation.hpp"

namespace lfakit::detail::petsc {
namespace {

const Model& checked(MPI_Comm communicator, const Model& model, const Cycle& cycle,
                     const MeshOptions& mesh) {
  const auto& terms = model.data().terms;
  const Layout& layout = model.data().layout;
  const auto stabilizes = [&](const Term& term) {
    return layout.is_constraint(term.entry.row) && layout.is_constraint(term.entry.column);
  };
  if (!is_flow_model(model) || model.dimension() != 2 ||
      std::any_of(terms.begin(), terms.end(), stabilizes)) {
    throw InputError(
        "model", "on PETSc there are only the two-dimensional stokes, stokes-q2q1 and stokes-iso");
  }
  MPI_Comm machine = MPI_COMM_NULL;
  int rank_on_machine = 0;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_rank(machine, &rank_on_machine);
  MPI_Comm_free(&machine);
  const auto relaxers = plan_hierarchy(model, cycle).levels[0].relaxers;
  const bool has_patches = std::any_of(relaxers.begin(), relaxers.end(),
                                       [](const Relaxer& own) { return !own.needs.alpha; });
  const double doubles_per_unknown = has_patches ? 450 : 200;  // matrices and Krylov vectors
  if (model.data().matrices)
    throw InputError("matrix",
                     "PETSc runs a model on a mesh; use lfakit for matrices, and `lfakit export "
                     "--to petsc` for its settings");
  check_mesh(model, cycle, mesh, doubles_per_unknown,
             sum_over(communicator, rank_on_machine == 0 ? 1 : 0));
  return model;
}

/// The coarsest level is gathered on rank 0, and solved there as the built-in solver would.
Action gathered_solve(const Rows& rows, const Partition& partition, Mat op) {
  Scatter scatter;
  OwnedVec whole;
  check(VecScatterCreateToZero(vector_for(op), scatter.place(), whole.place()));
  int rank = 0;
  MPI_Comm_rank(partition.communicator(), &rank);
  const Grid& grid = partition.grid();
  std::shared_ptr<const DirectSolver> solver;
  std::vector<std::ptrdiff_t> indices;
  if (rank == 0) {
    solver = std::make_shared<const DirectSolver>(Operator(rows), grid);
    for (const Site& site : grid.free_sites()) indices.push_back(grid.index(site));
  }
  return [=, work = std::make_shared<Vector>(solver ? grid.vector_size() : 0)](Vec b, Vec x) {
    check(VecScatterBegin(scatter, b, whole, INSERT_VALUES, SCATTER_FORWARD));
    check(VecScatterEnd(scatter, b, whole, INSERT_VALUES, SCATTER_FORWARD));
    with_entries(whole, [&](std::span<double> entries) {
      for (std::size_t i = 0; i < indices.size(); ++i) (*work)[indices[i]] = entries[i];
      if (solver) solver->solve(*work, *work);
      for (std::size_t i = 0; i < indices.size(); ++i) entries[i] = (*work)[indices[i]];
    });
    check(VecScatterBegin(scatter, whole, x, INSERT_VALUES, SCATTER_REVERSE));
    check(VecScatterEnd(scatter, whole, x, INSERT_VALUES, SCATTER_REVERSE));
  };
}

/// `sweeps` times x += correction(b - K x).
void configure_sweeps(KSP solver, Mat op, std::size_t sweeps, const char* name,
                      const Action& correction) {
  PC preconditioner = nullptr;
  check(KSPSetOperators(solver, op, op));
  check(KSPSetType(solver, KSPRICHARDSON));
  check(KSPSetNormType(solver, KSP_NORM_NONE));
  check(KSPSetTolerances(solver, 0, 0, PETSC_DEFAULT,
                         correction ? static_cast<PetscInt>(sweeps) : 0));
  check(KSPGetPC(solver, &preconditioner));
  make_shell(preconditioner, name, correction);
}

}  // namespace

DistributedCycle::DistributedCycle(MPI_Comm communicator, const Model& model, const Cycle& cycle,
                                   const Weights& weights, const MeshOptions& mesh)
    : rows_(checked(communicator, model, cycle, mesh), cycle, mesh),
      weights_(resolve_weights(rows_.hierarchy, or_published(weights, model, cycle))),
      top_(rows_.hierarchy.defect_correction ? 1 : 0) {
  const Hierarchy& hierarchy = rows_.hierarchy;
  const bool uses_pcmg = fits_pcmg();
  for (const Grid& grid : rows_.grids) levels_.push_back({{communicator, grid}});
  for (int index = 0; index < hierarchy.size(); ++index) {
    Parts& level = levels_[index];
    const LevelRows::Matrices& rows = rows_.levels[index];
    level.op = assemble(rows.op, level.partition, level.partition);
    if (rows.restriction) {
      level.restriction =
          assemble(*rows.restriction, levels_[index + 1].partition, level.partition);
      level.prolongation =
          assemble(*rows.prolongation, level.partition, levels_[index + 1].partition);
    }
    if (hierarchy.is_solved_exactly(index))
      level.corrections = {gathered_solve(rows.op, level.partition, level.op)};
    const auto& steps = weights_.levels[index].steps;
    for (int step = 0; step < std::ssize(steps); ++step) {
      level.corrections.push_back(steps[step].omega == 0
                                      ? Action()
                                      : relaxation(hierarchy.levels[index], step, steps[step],
                                                   rows.op, level.partition, level.op));
    }
    if (uses_pcmg && index > top_) continue;  // it has its own vectors
    for (OwnedVec* vector : {&level.x, &level.b, &level.r, &level.e})
      *vector = vector_for(level.op);
  }
  if (uses_pcmg) set_up_pcmg();
  null_space_ = attach_null_space(matrix(), rows(), partition());
}

bool DistributedCycle::fits_pcmg() const {
  const Hierarchy& hierarchy = rows_.hierarchy;
  for (int index = top_; index < hierarchy.size(); ++index) {
    const Level& level = hierarchy.levels[index];
    if (level.steps.size() > 1 || level.visits || weights_.levels[index].scale != 1) return false;
  }
  return hierarchy.size() - top_ >= 2 && hierarchy.shape != Shape::F;
}

void DistributedCycle::set_up_pcmg() {
  const Hierarchy& hierarchy = rows_.hierarchy;
  check(PCCreate(partition().communicator(), pcmg_.place()));
  check(PCSetOptionsPrefix(pcmg_, "lfakit_"));
  check(PCSetType(pcmg_, PCMG));
  check(PCSetOperators(pcmg_, levels_[top_].op, levels_[top_].op));
  check(PCMGSetLevels(pcmg_, hierarchy.size() - top_, nullptr));
  check(PCMGSetCycleType(pcmg_, hierarchy.shape == Shape::W ? PC_MG_CYCLE_W : PC_MG_CYCLE_V));
  for (int index = top_; index < hierarchy.size(); ++index) {
    const Parts& level = levels_[index];
    const int height = hierarchy.size() - 1 - index;  // PCMG counts from the coarsest
    const Action correction = level.corrections.empty() ? Action() : level.corrections.front();
    KSP down = nullptr;
    check(PCMGGetSmoother(pcmg_, height, &down));
    configure_sweeps(down, level.op, height == 0 ? 1 : hierarchy.levels[index].pre.size(),
                     height == 0 ? "pseudoinverse" : "relaxation", correction);
    if (height == 0) continue;
    check(
        KSPSetInitialGuessNonzero(down, PETSC_TRUE));  // or a W-cycle's second visit starts afresh
    KSP up = nullptr;
    check(PCMGGetSmootherUp(pcmg_, height, &up));
    configure_sweeps(up, level.op, hierarchy.levels[index].post.size(), "relaxation", correction);
    check(PCMGSetRestriction(pcmg_, height, level.restriction));
    check(PCMGSetInterpolation(pcmg_, height, level.prolongation));
  }
  check(PCSetUp(pcmg_));
}

void DistributedCycle::remove_null_space(Vec x) const {
  MatNullSpace space = nullptr;
  check(MatGetNullSpace(matrix(), &space));
  if (space != nullptr) check(MatNullSpaceRemove(space, x));
}

struct DistributedCycle::Backend {
  struct Equation {
    Vec x, b;
    bool is_zero = true;  // x is to be taken as zero, whatever it holds
  };

  const DistributedCycle& cycle;
  const std::vector<Parts>& levels = cycle.levels_;
  const Hierarchy& hierarchy = cycle.rows_.hierarchy;

  Vec residual(int level, Equation& equation) const {
    if (std::exchange(equation.is_zero, false)) {
      check(VecZeroEntries(equation.x));
      return equation.b;
    }
    check(MatResidual(levels[level].op, equation.b, equation.x, levels[level].r));
    return levels[level].r;
  }

  bool solve(int level, Equation& equation) const {
    if (hierarchy.is_solved_exactly(level)) {
      levels[level].corrections.front()(equation.b, equation.x);
      return true;
    }
    if (level != cycle.top_ || cycle.pcmg_ == nullptr) return false;
    check(PCApply(cycle.pcmg_, residual(level, equation), levels[level].e));
    check(VecAXPY(equation.x, 1, levels[level].e));
    return true;
  }

  void relax(int level, int step, Equation& equation) const {
    levels[level].corrections[step](residual(level, equation), levels[level].e);
    check(VecAXPY(equation.x, 1, levels[level].e));
  }

  Equation descend(int level, Equation& equation) const {
    const Parts& coarse = levels[level + 1];
    Vec defect = residual(level, equation);
    if (hierarchy.corrects_defect(level)) return {coarse.x, defect};
    check(MatMult(levels[level].restriction, defect, coarse.b));
    return {coarse.x, coarse.b};
  }

  void correct(int level, double scale, const Equation& coarse, Equation& equation) const {
    if (hierarchy.corrects_defect(level)) return check(VecAXPY(equation.x, scale, coarse.x));
    check(VecScale(coarse.x, scale));
    check(MatMultAdd(levels[level].prolongation, coarse.x, equation.x, equation.x));
  }
};

void DistributedCycle::apply(Vec b, Vec x) const {
  const Backend backend{*this};
  Backend::Equation equation{x, b};
  run_cycle(rows_.hierarchy, weights_, backend, equation, 0, rows_.hierarchy.shape);
  if (equation.is_zero) check(VecZeroEntries(x));
}

}  // namespace lfakit::detail::petsc
