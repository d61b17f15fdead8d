#include "support/stopwatch.hpp"

#include "solvers/flow/flow_problem.hpp"
#include "solvers/flow/flow_system.hpp"
#include "solvers/krylov/iteration.hpp"
#include "solvers/mesh_check.hpp"
#include "solvers/single_precision.hpp"

namespace lfakit {
namespace {

using namespace detail;

void make_solvable(Vector& b, const MeshLevels& levels) {
  for (const Vector& null : levels.null_space()) {
    double net = 0;
    double gross = 0;
    for (std::size_t i = 0; i < b.size(); ++i) {
      net += null[i] * b[i];
      gross += std::abs(null[i] * b[i]);
    }
    require_balance(levels.grid().domain(), net, gross, b.norm());
  }
  b.project_out(levels.null_space());
}

/// Rounding a smooth correction to single precision perturbs its residual by a relative 1e-7 n^2,
/// which hardly affects FGMRES up to n = `most_cells`.
Precision precision_for(const Model& model, const MeshLevels& levels, const SolveOptions& options) {
  constexpr int most_cells = 512;
  constexpr std::size_t fewest_entries = 100'000;  // smaller problems gain no time
  const bool is_plain = model.source().empty() && model.data().stretch == Real3{1, 1, 1};
  return options.fgmres && is_plain && cells_across(mesh_of(options)) <= most_cells &&
                 levels.grid().vector_size() >= fewest_entries &&
                 can_run_in_single_precision(levels)
             ? Precision::single
             : Precision::full;
}

}  // namespace

Flow solve(const Model& model, const Cycle& cycle, const Weights& weights,
           const SolveOptions& options) {
  const Stopwatch setup;
  const SolveOptions problem = complete_flow_options(model, options);
  const Weights named = or_published(weights, model, cycle);
  const MeshOptions mesh = mesh_of(options);
  check_mesh(model, cycle, mesh,
             options.fgmres
                 ? 2 * std::min(options.restart.value_or(fgmres_restart), fgmres_restart) + 6
                 : 12);

  const MeshLevels levels(model, cycle, mesh);
  check_restart(options.restart, options.max_iterations,
                static_cast<double>(levels.grid().vector_size()));
  FlowSystem system(model, problem, levels);
  Flow flow{.unknowns = system.unknowns};
  Vector x = levels.make_vector();
  Vector& b = system.b;
  make_solvable(b, levels);
  {
    CycleRunner runner(levels, resolve_weights(levels.hierarchy(), named),
                       precision_for(model, levels, options));
    flow.setup_seconds = setup.seconds();
    const Stopwatch solving;
    History history = (options.fgmres ? fgmres : iterate)(
        runner, b, x,
        {options.tolerance, options.max_iterations, options.relative_tolerance, options.restart});
    flow.solve_seconds = solving.seconds();
    flow.iterations = history.iterations();
    flow.converged = history.converged;
    flow.warnings = solve_warnings(history);
    flow.residuals = std::move(history.residuals);
  }
  system.sample(x, flow);
  return flow;
}

}  // namespace lfakit
