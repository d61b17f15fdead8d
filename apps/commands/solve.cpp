#include <fmt/core.h>

#include <cmath>
#include <memory>

#include <algorithm>
#include "apps/commands/measurement.hpp"
#include "report/plots.hpp"

namespace lfakit::app {
namespace {

std::string failure_of(const Flow& flow, const SolveOptions& options) {
  const double growth = flow.residuals.back() / flow.residuals.front();
  if (growth > 1) {
    return fmt::format(
        "the solve diverges, by a factor of {} an iteration; `lfakit tune` finds weights that hold",
        factor_text(std::pow(growth, 1.0 / flow.iterations)));
  }
  return fmt::format(
      "the solve did not converge: after {} iterations the residual is {:.3g}, not under {:g}",
      flow.iterations, flow.residuals.back(),
      std::max(options.tolerance, options.relative_tolerance.value_or(0) * flow.residuals.front()));
}

Report run_solve(const Arguments& arguments, const Environment& environment) {
  const Backend& backend = environment.backend;
  Setup setup = read_setup(arguments, {Problem::step, Shape::W, true});
  const auto chosen = setup.choose_weights();
  SolveOptions options{.problem = setup.mesh.problem,
                       .cells = setup.mesh.cells,
                       .box = setup.mesh.box,
                       .boundary = setup.mesh.boundary};
  read_tolerances(arguments, options.tolerance, options.relative_tolerance);
  if (const auto value = arguments.find("max-iterations"))
    options.max_iterations = value->integer();
  if (const auto value = arguments.find("solver"))
    options.fgmres = value->choice({"fgmres", "stationary"}) == 0;
  if (const auto path = arguments.find("output");
      path && !path->text().ends_with(backend.flow_suffix)) {
    path->fail(
        fmt::format("the flow is written for ParaView, so the name must end in {}; '{}' does not",
                    backend.flow_suffix, path->text()));
  }
  const auto flow = std::make_shared<const Flow>(
      backend.solve(setup.model, setup.cycle, chosen.weights, options));

  Table summary;
  Report report = start_report(setup, chosen.weights, chosen.source, summary);
  report.json.update(mesh_json(setup));
  report.json.update(Json{{"unknowns", flow->unknowns},
                          {"iterations", flow->iterations},
                          {"converged", flow->converged},
                          {"residual", flow->residuals.back()},
                          {"setup_seconds", flow->setup_seconds},
                          {"solve_seconds", flow->solve_seconds},
                          {"peak_memory_bytes", backend.peak_memory()},
                          {"residuals", flow->residuals}});
  summary.push_back({"mesh", fmt::format("{}, {} unknowns", mesh_text(setup), flow->unknowns)});
  summary.push_back({"iterations", fmt::format("{} ({}), {}", flow->iterations,
                                               options.fgmres ? "FGMRES" : "stationary",
                                               flow->converged ? "converged" : "not converged")});
  summary.push_back({"time", fmt::format("{:.3f} s to set up, {:.3f} s to solve",
                                         flow->setup_seconds, flow->solve_seconds)});
  Table history{{"iteration", "residual"}};
  for (int i = 0; i <= flow->iterations; ++i) {
    if (i % (flow->iterations / 25 + 1) == 0 || i == flow->iterations)
      history.push_back({std::to_string(i), fmt::format("{:.3e}", flow->residuals[i])});
  }
  report.text = aligned(summary) + "\n" + aligned(history);
  report.table = residual_table(flow->residuals);
  if (!flow->converged) report.failure = failure_of(*flow, options);
  report.warnings = flow->warnings;
  report.flow = flow;
  report.plot = [=] {
    const std::string title = fmt::format("{}: {}", setup.model.name(), mesh_text(setup));
    if (!backend.whole_flow) return figure(title, flow_panels(*flow));
    const Flow whole = backend.whole_flow(*flow);
    return backend.writes_files ? figure(title, flow_panels(whole)) : "";
  };
  report.save = [=](const std::string& path) { backend.save_flow(*flow, path); };
  return report;
}

}  // namespace

Command solve_command() {
  return {"solve",
          "The flow itself",
          "Solves a Stokes flow: the backward-facing step, the lid-driven cavity, or four forced "
          "vortices (dirichlet, periodic). "
          "--output writes the flow as a .vtu file, and --csv the residuals. If the solve does not "
          "converge, no flow is written and the "
          "exit status is 1.",
          {"solve --n 256",
           "solve --problem cavity --relax vanka --gamma 2 --output cavity.vtu --plot cavity.svg"},
          {"problem", "boundary", "n", "tol", "rtol", "solver", "max-iterations", "csv", "plot",
           "output"},
          run_solve};
}

}  // namespace lfakit::app
