#include <algorithm>

#include "solvers/measuring.hpp"
#include "solvers/petsc/backend.hpp"
#include "support/random.hpp"

namespace lfakit::detail::petsc {
namespace {

double residual_norm(const DistributedCycle& cycle, Vec b, Vec x) {
  const OwnedVec r = cycle.numbering().make_vector();
  check(MatResidual(cycle.shell(), b, x, r));
  const double norm = norm_of(r);
  if (!std::isfinite(norm)) throw Overflow();
  return norm;
}

/// The same random start as in the built-in solver, for any number of ranks.
OwnedVec random_start(const DistributedCycle& cycle, std::uint64_t seed, std::uint64_t run) {
  const Grid& grid = cycle.levels().grid();
  Random random(seed, run);
  OwnedVec x = cycle.numbering().make_vector();
  with_entries(x, [&](std::span<double> entries) {
    double* next = entries.data();
    const TileBox& owned = grid.owned();
    grid.for_each_stretch({{}, grid.extent()}, [&](Site site, int count, Grid::State state) {
      if (state != Grid::State::free) return;
      const int first = std::max(site.tile[0], owned.first[0]);
      const int end = std::min(site.tile[0] + count, owned.end[0]);
      if (first < end && owned.contains({first, site.tile[1], site.tile[2]})) {
        Random own = random;
        own.skip(first - site.tile[0]);
        next = std::generate_n(next, end - first, [&] { return own.uniform(); });
      }
      random.skip(count);
    });
  });
  check(VecNormalize(x, nullptr));
  return x;
}

double asymptotic_factor(const DistributedCycle& cycle, std::uint64_t seed,
                         std::vector<std::string>& warnings) {
  const Numbering& numbering = cycle.numbering();
  // In natural units, or the error of the largest field would swamp the eigenvector of the others.
  const OwnedVec unit =
      numbering.make_vector([&, units = cycle.levels().field_units()](const Site& site) {
        return units[numbering.grid().layout()[site.point].field];
      });
  const auto map = [&, x = cycle.numbering().make_vector(), r = cycle.numbering().make_vector(),
                    e = cycle.numbering().make_vector()](const double* in, double* out) {
    with_entries(
        x, [&](std::span<double> entries) { std::copy_n(in, entries.size(), entries.begin()); });
    check(VecPointwiseMult(x, x, unit));
    for (int step = 0; step < asymptotic_exponent; ++step) {
      check(MatMult(cycle.shell(), x, r));
      cycle.apply(r, e);
      check(VecAXPY(x, -1, e));
    }
    cycle.remove_null_space(x);
    check(VecPointwiseDivide(x, x, unit));
    with_entries(
        x, [&](std::span<double> entries) { std::copy(entries.begin(), entries.end(), out); });
  };
  const ArnoldiOptions::Spread spread{
      static_cast<std::size_t>(numbering.first()), static_cast<std::size_t>(numbering.total()),
      [&](double own) { return sum_over(numbering.communicator(), own); }};
  return detail::asymptotic_factor(numbering.size(), map,
                                   {.most_steps = asymptotic_steps, .seed = seed, .spread = spread},
                                   &warnings);
}

/// PETSc's options may make `norm` that of the preconditioned residual, or none at all.
PetscErrorCode record_residual(KSP solver, PetscInt iteration, PetscReal norm, void* residuals) {
  KSPNormType kind = KSP_NORM_DEFAULT;
  PetscCall(KSPGetNormType(solver, &kind));
  if (kind != KSP_NORM_UNPRECONDITIONED) {
    OwnedVec residual;
    PetscCall(KSPBuildResidual(solver, nullptr, nullptr, residual.place()));
    PetscCall(VecNorm(residual, NORM_2, &norm));
  }
  auto& norms = *static_cast<std::vector<double>*>(residuals);
  norms.resize(iteration + 1);  // a restart reports its iteration again
  norms.back() = norm;
  return {};
}

bool options_need_entries() {
  PetscBool has_type = PETSC_FALSE;
  PetscBool scales = PETSC_FALSE;
  check(PetscOptionsHasName(nullptr, nullptr, "-pc_type", &has_type));
  check(PetscOptionsHasName(nullptr, nullptr, "-ksp_diagonal_scale", &scales));
  return has_type == PETSC_TRUE || scales == PETSC_TRUE;
}

}  // namespace

History run_krylov(const DistributedCycle& cycle, bool fgmres, Vec b, Vec x,
                   const Stopping& stopping) {
  Solver solver;
  PC preconditioner = nullptr;
  check(KSPCreate(cycle.numbering().communicator(), solver.place()));
  Mat matrix = options_need_entries() ? cycle.assembled() : cycle.shell();
  check(KSPSetOperators(solver, matrix, matrix));
  check(KSPSetType(solver, fgmres ? KSPFGMRES : KSPRICHARDSON));
  check(KSPGMRESSetRestart(solver, stopping.restart.value_or(fgmres_restart)));
#if PETSC_VERSION_GE(3, 26, 0)
  check(
      KSPOrthogonalizationSetCGSRefinementType(solver, KSP_ORTHOGONALIZATION_CGS_REFINE_IFNEEDED));
#else
  check(KSPGMRESSetCGSRefinementType(solver, KSP_GMRES_CGS_REFINE_IFNEEDED));
#endif
  check(KSPSetNormType(solver, KSP_NORM_UNPRECONDITIONED));
  check(KSPSetInitialGuessNonzero(solver, PETSC_TRUE));
  const double target = stopping.target(residual_norm(cycle, b, x));
  check(KSPSetTolerances(solver, 0, target, fgmres ? 1e300 : hopeless_growth,
                         stopping.most_iterations));
  check(KSPGetPC(solver, &preconditioner));
  make_shell(preconditioner, "lfakit", [&](Vec in, Vec out) { cycle.apply(in, out); });
  check(KSPSetFromOptions(solver));
  std::vector<double> norms;
  // After the options, or -ksp_monitor_cancel would remove it.
  check(KSPMonitorSet(solver, record_residual, &norms, nullptr));
  PetscInt most_iterations = 0;
  check(KSPGetTolerances(solver, nullptr, nullptr, nullptr, &most_iterations));
  cycle.remove_null_space(x);
  History history;
  // FGMRES stops on an estimate of the residual. If the units differ widely, the true residual can
  // still be too large, so restart.
  for (bool goes_on = true; goes_on;) {
    norms.assign(1, 0);
    check(KSPSolve(solver, b, x));
    cycle.remove_null_space(x);
    norms.back() = residual_norm(cycle, b, x);
    if (!history.residuals.empty()) history.residuals.pop_back();
    history.residuals.insert(history.residuals.end(), norms.begin(), norms.end());
    history.converged = norms.back() < target;
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    check(KSPGetConvergedReason(solver, &reason));
    const PetscInt left = most_iterations - history.iterations();
    goes_on = !history.converged && reason == KSP_CONVERGED_ATOL && norms.size() > 1 && left > 0;
    if (goes_on) check(KSPSetTolerances(solver, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, left));
  }
  return history;
}

Measurement measure(MPI_Comm communicator, const Model& model, const Cycle& cycle,
                    const Weights& weights, const MeasureOptions& options) {
  check_measure_options(options);
  const DistributedCycle distributed(communicator, model, cycle, weights, mesh_of(options));
  const OwnedVec zero = distributed.numbering().make_vector();
  const auto run_all = [&](bool fgmres, int count) {
    std::vector<History> runs(count);
    for (int run = 0; run < count; ++run) {
      const OwnedVec x = random_start(distributed, options.seed, run);
      runs[run] = run_krylov(distributed, fgmres, zero, x,
                             stopping_of(options, residual_norm(distributed, zero, x)));
    }
    return runs;
  };
  auto [runs, warnings] = judged(run_all(false, options.runs), options);
  const double asymptotic = asymptotic_factor(distributed, options.seed, warnings);
  return {fitted_factor(runs),
          asymptotic,
          median_iterations(runs),
          median_iterations(run_all(true, std::min(options.runs, fgmres_runs))),
          runs.front().residuals,
          warnings};
}

}  // namespace lfakit::detail::petsc
