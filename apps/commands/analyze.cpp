#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "apps/command.hpp"
#include "apps/commands/preconditioner.hpp"
#include "apps/commands/walls.hpp"
#include "report/plots.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

std::string meaning_of(double factor) {
  if (factor >= 1.0005) return "this cycle diverges";
  if (factor >= 0.9995) return "this cycle does not converge, or hardly";
  const double count = std::max(1.0, std::ceil(-10 / std::log10(factor)));
  return fmt::format("{:.0f} iteration{} for 10 digits", count, count == 1 ? "" : "s");
}

std::string frequency_text(const Analysis& analysis) {
  double norm = 0;
  for (const double x : analysis.theta) norm = std::hypot(norm, x);
  const auto scaled = [&](double unit) {
    return detail::join(detail::names_of(analysis.theta, [&](double x) {
      return fmt::format("{:.3f}", std::round(1000 * x / unit) / 1000 + 0.0);
    }));
  };
  return analysis.limit_at_zero ? fmt::format("theta -> 0 along ({})", scaled(norm))
                                : fmt::format("theta = ({}) pi", scaled(std::numbers::pi));
}

Report run_analyze(const Arguments& arguments, const Environment& /*environment*/) {
  Setup setup = read_setup(arguments);
  setup.note_unused_mesh_size(arguments);
  const auto chosen = setup.choose_weights();
  const AnalysisOptions options{setup.read_grid(arguments),   setup.mesh.cells,
                                arguments.has("condition"),   arguments.has("norm"),
                                read_walls(arguments, setup), setup.mesh.boundary};
  const Analysis analysis = analyze(setup.model, setup.cycle, chosen.weights, options);

  Table summary;
  Report report = start_report(setup, chosen.weights, chosen.source, summary);
  report.json.update(Json{{"rho_hat", analysis.factor},
                          {"theta", analysis.theta},
                          {"limit_at_zero", analysis.limit_at_zero},
                          {"smoothing_factor", or_null(analysis.smoothing_factor)},
                          {"h_ellipticity", or_null(analysis.h_ellipticity)},
                          {"grid", or_null(options.grid)},
                          {"walls", options.walls},
                          {"evaluations", analysis.evaluations}});
  summary.push_back({"convergence factor", fmt::format("{}  ({})", factor_text(analysis.factor),
                                                       meaning_of(analysis.factor))});
  summary.push_back(
      {"reached at", frequency_text(analysis) +
                         (options.grid ? fmt::format(", on a grid of {}", *options.grid) : "")});
  if (options.walls) report.json["model"]["n"] = size_json(setup.mesh);
  report_walls(report, summary, analysis.walls);
  if (analysis.smoothing_factor)
    summary.push_back({"smoothing factor", factor_text(analysis.smoothing_factor)});
  if (analysis.h_ellipticity)
    summary.push_back({"h-ellipticity", factor_text(analysis.h_ellipticity)});
  report_condition_and_norm(report, summary, setup, analysis.eigenvalue_range,
                            analysis.condition_number, analysis.norm);
  report.text = aligned(summary);
  report.warnings = analysis.warnings;
  report.plot = [=] {
    auto panels =
        analysis_panels(setup.model, setup.cycle, chosen.weights, options.cells, analysis);
    if (options.walls) {  // in place of the eigenvalues
      panels.erase(panels.begin() + 1, panels.end());
      detail::append(panels,
                     wall_panels(setup.model, setup.cycle, chosen.weights, options, analysis));
    }
    return figure(title_of(setup.model, setup.cycle, chosen.weights), panels);
  };
  return report;
}

}  // namespace

Command analyze_command() {
  return {"analyze",
          "How fast will this cycle converge?",
          "Predicts the convergence factor: the supremum over all frequencies of the spectral "
          "radius of the cycle's symbol. "
          "With no weight given, stokes uses the published ones where there are some. --output "
          "saves the JSON.",
          {"analyze --relax vanka --nu1 1 --nu2 1 --gamma 2",
           "analyze --relax bs --levels 4 --cycle V --plot factor.svg",
           "analyze --relax bs --walls --boundary east=neumann",
           "analyze --model poisson --relax jacobi --omega 0.8"},
          {"walls", "boundary", "condition", "norm", "grid", "n", "plot", "output"},
          run_analyze};
}

}  // namespace lfakit::app
