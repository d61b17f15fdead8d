#include <algorithm>

#include "solvers/measuring.hpp"
#include "solvers/petsc/backend.hpp"
#include "solvers/petsc/units.hpp"
#include "support/random.hpp"

namespace lfakit::detail::petsc {
namespace {

double residual_norm(const DistributedCycle& cycle, Vec b, Vec x) {
  const OwnedVec r = vector_for(cycle.matrix());
  check(MatResidual(cycle.matrix(), b, x, r));
  const double norm = norm_of(r);
  if (!std::isfinite(norm)) throw Overflow();
  return norm;
}

/// The built-in solver's start, whatever the number of ranks.
OwnedVec random_start(const DistributedCycle& cycle, std::uint64_t seed, std::uint64_t run) {
  Random random(seed, run);
  random.skip(cycle.partition().first());
  OwnedVec x = vector_for(cycle.matrix());
  with_entries(x, [&](std::span<double> entries) {
    std::generate(entries.begin(), entries.end(), [&] { return random.uniform(); });
  });
  check(VecNormalize(x, nullptr));
  return x;
}

double asymptotic_factor(const DistributedCycle& cycle, std::uint64_t seed,
                         std::vector<std::string>& warnings) {
  const Partition& partition = cycle.partition();
  // In natural units, or the error of the largest field would swamp the eigenvector of the others.
  const OwnedVec unit = UnitVectors(cycle.finest(), partition, cycle.matrix()).unknowns;
  const auto map = [&, x = vector_for(cycle.matrix()), r = vector_for(cycle.matrix()),
                    e = vector_for(cycle.matrix())](const double* in, double* out) {
    with_entries(
        x, [&](std::span<double> entries) { std::copy_n(in, entries.size(), entries.begin()); });
    check(VecPointwiseMult(x, x, unit));
    for (int step = 0; step < asymptotic_exponent; ++step) {
      check(MatMult(cycle.matrix(), x, r));
      cycle.apply(r, e);
      check(VecAXPY(x, -1, e));
    }
    cycle.remove_null_space(x);
    check(VecPointwiseDivide(x, x, unit));
    with_entries(
        x, [&](std::span<double> entries) { std::copy(entries.begin(), entries.end(), out); });
  };
  const ArnoldiOptions::Spread spread{
      static_cast<std::size_t>(partition.first()), static_cast<std::size_t>(partition.total()),
      [&](double own) { return sum_over(partition.communicator(), own); }};
  return detail::asymptotic_factor(partition.size(), map,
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

}  // namespace

History run_krylov(const DistributedCycle& cycle, bool fgmres, Vec b, Vec x,
                   const Stopping& stopping) {
  Solver solver;
  PC preconditioner = nullptr;
  check(KSPCreate(cycle.partition().communicator(), solver.place()));
  check(KSPSetOperators(solver, cycle.matrix(), cycle.matrix()));
  check(KSPSetType(solver, fgmres ? KSPFGMRES : KSPRICHARDSON));
  check(KSPGMRESSetRestart(solver, fgmres_restart));
  check(KSPGMRESSetCGSRefinementType(solver, KSP_GMRES_CGS_REFINE_IFNEEDED));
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
  // FGMRES stops on an estimate. Where the units differ widely the true residual lags: start again.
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
  const OwnedVec zero = vector_for(distributed.matrix());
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
