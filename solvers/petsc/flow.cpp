#include <utility>

#include "solvers/flow/flow_problem.hpp"
#include "solvers/flow/flow_system.hpp"
#include "solvers/petsc/backend.hpp"
#include "support/stopwatch.hpp"

namespace lfakit::detail::petsc {
namespace {

void make_solvable(const DistributedCycle& cycle, Vec b) {
  for (const OwnedVec& null : cycle.null_space()) {
    const OwnedVec parts = cycle.numbering().make_vector();
    double net = 0;
    double gross = 0;
    check(VecPointwiseMult(parts, null, b));
    check(VecSum(parts, &net));
    check(VecNorm(parts, NORM_1, &gross));
    require_balance(cycle.levels().grid().domain(), net, gross, norm_of(b));
  }
  cycle.remove_null_space(b);
}

}  // namespace

Flow solve(MPI_Comm communicator, const Model& model, const Cycle& cycle, const Weights& weights,
           const SolveOptions& options) {
  const Stopwatch setup;
  const SolveOptions problem = complete_flow_options(model, options);
  const DistributedCycle distributed(communicator, model, cycle, weights, mesh_of(options));
  const Numbering& numbering = distributed.numbering();
  check_restart(options.restart, options.max_iterations, 0);
  FlowSystem system(model, problem, distributed.levels());
  const OwnedVec b = numbering.make_vector();
  const OwnedVec x = numbering.make_vector();
  numbering.copy(std::exchange(system.b, {}), b);
  make_solvable(distributed, b);
  const double unknowns = sum_over(communicator, static_cast<double>(system.unknowns));
  Flow flow{.unknowns = static_cast<std::size_t>(unknowns), .setup_seconds = setup.seconds()};

  const Stopwatch solving;
  History history = run_krylov(
      distributed, options.fgmres, b, x,
      {options.tolerance, options.max_iterations, options.relative_tolerance, options.restart});
  flow.solve_seconds = solving.seconds();
  flow.iterations = history.iterations();
  flow.converged = history.converged;
  flow.warnings = solve_warnings(history);
  flow.residuals = std::move(history.residuals);

  Vector solution = distributed.levels().make_vector();
  numbering.copy(x, solution);
  system.sample(solution, flow);
  return flow;
}

}  // namespace lfakit::detail::petsc
