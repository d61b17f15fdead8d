#include <fmt/format.h>

#include "apps/commands/measurement.hpp"
#include "apps/commands/walls.hpp"
#include "lfakit/validate.hpp"
#include "report/plots.hpp"
#include "support/lists.hpp"

namespace lfakit::app {
namespace {

Report run_validate(const Arguments& arguments, const Environment& environment) {
  Setup setup = read_setup(arguments, {.matrices = SetupDefaults::Matrices::yes});
  setup.read_grid(arguments);
  const auto chosen = setup.choose_weights();
  const MeasureOptions options = read_measure_options(arguments, setup);
  if (environment.progress) environment.progress("measuring");
  const Measurement measured =
      environment.backend.measure(setup.model, setup.cycle, chosen.weights, options);
  if (environment.progress) environment.progress("predicting");
  const Validation validation =
      validate(setup.model, setup.cycle, chosen.weights, options, measured);
  const Prediction& predicted = validation.predicted;
  const std::string& verdict = validation.verdict;

  Table summary;
  Report report = start_report(setup, chosen.weights, chosen.source, summary);
  report.json.update(mesh_json(setup));
  report.json.update(Json{{"rho_hat", or_null(predicted.factor)},
                          {"rho_hat_levels", predicted.levels},
                          {"rho_hat_two_grid", or_null(predicted.two_grid)},
                          {"rho_hat_mesh", or_null(predicted.on_mesh)}});
  report.json.update(measurement_json(measured));
  report.json.update(Json{{"verdict", verdict}, {"residuals", measured.residuals}});

  summary.push_back({"mesh", mesh_text(setup)});
  summary.push_back(
      {"predicted factor", factor_text(predicted.factor) +
                               (predicted.levels > 2 && predicted.factor
                                    ? fmt::format("  ({} levels; {} for two)", predicted.levels,
                                                  factor_text(predicted.two_grid))
                                    : "")});
  if (predicted.on_mesh) summary.push_back({"  on this mesh", factor_text(predicted.on_mesh)});
  report_walls(report, summary, predicted.walls);
  summary.push_back({"asymptotic factor", factor_text(measured.asymptotic_factor)});
  summary.push_back({"measured factor", fmt::format("{}  (last ten residuals of {} runs)",
                                                    factor_text(measured.factor), options.runs)});
  summary.push_back(
      {"iterations", fmt::format("{}, or {} with FGMRES", iterations_text(measured.iterations),
                                 iterations_text(measured.fgmres_iterations))});
  report.text = aligned(summary) + "\n" + verdict + "\n";
  report.warnings = predicted.warnings;
  detail::append(report.warnings, measured.warnings);
  report.table = residual_table(measured.residuals);
  report.plot = [=] {
    return figure(title_of(setup.model, setup.cycle, chosen.weights),
                  {residual_panel(measured.residuals,
                                  fmt::format("measured, {} ({})", factor_text(measured.factor),
                                              mesh_text(setup)),
                                  predicted.factor)});
  };
  return report;
}

}  // namespace

Command validate_command() {
  return {"validate",
          "Does a real solve agree with the prediction?",
          "Runs the cycle on a real mesh or on your own matrices, from random starts, and puts the "
          "measured factors beside "
          "the predicted one. --csv writes the "
          "first run's residuals; --output saves the JSON.",
          {"validate --relax vanka --gamma 2", "validate --relax bs --levels 5 --cycle V --runs 10",
           "validate --model poisson --relax red-black --problem periodic",
           "validate --model mine.toml --omega 0.8 --matrix K.mtx --prolongation P1.mtx P2.mtx"},
          {"problem", "boundary", "n", "matrix", "prolongation", "fields", "runs", "tol", "rtol",
           "restart", "seed", "csv", "plot", "output"},
          run_validate};
}

}  // namespace lfakit::app
