#include <fmt/format.h>

#include <cmath>
#include "apps/commands/measurement.hpp"
#include "support/stopwatch.hpp"

namespace lfakit::app {
namespace {

Row measurement_row(const std::string& name, const Measurement& measured) {
  if (std::isnan(measured.factor)) return {name, "-", "-", "-", "-"};
  return {name, factor_text(measured.factor), factor_text(measured.asymptotic_factor),
          iterations_text(measured.iterations), iterations_text(measured.fgmres_iterations)};
}

void add_ranking(Report& report, const Model& model, const std::vector<RankedCycle>& ranking,
                 bool is_cut_short) {
  Table table{{"rank", "time", "iterations", "cycle"}};
  for (const RankedCycle& ranked : ranking) {
    table.push_back({ranked.iterations ? std::to_string(table.size()) : "-",
                     ranked.iterations ? fmt::format("{:.1f} ms", 1e3 * ranked.seconds) : "-",
                     ranked.interrupted ? "not run" : iterations_text(ranked.iterations),
                     cycle_flags(model, ranked.cycle)});
    report.json["ranking"].push_back(
        {{"cycle", cycle_json(model, ranked.cycle)},
         {"parameters", ranked.weights},
         {"iterations", or_null(ranked.iterations)},
         {"seconds", ranked.iterations ? Json(ranked.seconds) : Json()},
         {"interrupted", ranked.interrupted}});
  }
  if (is_cut_short)
    report.warnings.emplace_back(
        "the time ran out during --any-cycle, so cycles that are not listed were not tried");
  if (!ranking.front().iterations && !ranking.front().interrupted)
    report.warnings.emplace_back(
        "none of the cycles converged, so there is no ranking, and the given cycle is kept");
  report.text += "\n" + aligned(table);
}

Report run_tune(const Arguments& arguments, const Environment& environment) {
  Setup setup =
      read_setup(arguments, {.full_depth = true, .matrices = SetupDefaults::Matrices::yes});
  TuneOptions options{.search = read_search(arguments, setup),
                      .measure = read_measure_options(arguments, setup)};
  if (const auto goal = arguments.find("objective"))
    options.goal = TuneOptions::Goal{goal->choice({"asymptotic", "fgmres"})};
  options.search.stop = environment.stop;
  options.search.progress = environment.progress;

  const detail::Stopwatch clock;  // one clock for ranking and tuning
  std::vector<RankedCycle> ranking;
  bool is_cut_short = false;
  if (arguments.has("any-cycle")) {
    options.search.stop = [&] {
      return clock.seconds() > options.search.time_limit.value_or(INFINITY) ||
             (environment.stop && environment.stop());
    };
    ranking = rank_cycles(setup.model, setup.cycle, options);
    is_cut_short = options.search.stop();
    setup.cycle = ranking.front().cycle;
    options.search.start = ranking.front().weights;
  }
  const Tuning tuning = tune(setup.model, setup.cycle, options);
  const bool shows_given = tuning.given && ranking.empty();

  Table summary;
  Report report =
      start_report(setup, tuning.weights, tuning.interrupted ? "best so far" : "tuned", summary);
  report.json.update(mesh_json(setup));
  report.json.update(measurement_json(tuning.measured));
  report.json.update(
      Json{{"given", shows_given ? measurement_json(*tuning.given) : Json()},
           {"finer", tuning.finer ? measurement_json(tuning.finer->measured) : Json()},
           {"evaluations", tuning.evaluations},
           {"interrupted", tuning.interrupted},
           {"ranking", nullptr}});
  summary.push_back({"mesh", mesh_text(setup)});
  Table results{{"", "measured", "asymptotic", "iterations", "with FGMRES"},
                measurement_row("tuned weights", tuning.measured)};
  if (tuning.finer) {
    MeshOptions finer = setup.mesh;
    finer.cells = tuning.finer->cells;
    for (int& side : finer.box) side *= finer.cells / setup.mesh.cells;
    report.json["finer"].update(Json{{"n", size_json(finer)}, {"levels", tuning.finer->levels}});
    results.push_back(measurement_row(
        fmt::format("  at n = {}, {} levels", size_text(finer), tuning.finer->levels),
        tuning.finer->measured));
  }
  if (shows_given) results.push_back(measurement_row("given weights", *tuning.given));
  report.text = aligned(summary) + "\n" + aligned(results);
  report.warnings = tuning.warnings;
  if (!ranking.empty()) add_ranking(report, setup.model, ranking, is_cut_short);
  return report;
}

}  // namespace

Command tune_command() {
  return {.name = "tune",
          .question = "Which weights are best on my problem?",
          .details =
              "Starts from the optima of the analysis and refines them in the real solver, then "
              "confirms the result from fresh "
              "starts and on a finer mesh. Weights given as flags are held fixed; the result is "
              "never worse than those of --from. "
              "--output saves the JSON.",
          .examples = {"tune --relax bs --cycle V --n 64 --output tuned.json",
                       "tune --model poisson --relax jacobi --any-cycle",
                       "tune --problem step --n 32 --objective fgmres",
                       "tune --matrix K.mtx --prolongation P1.mtx P2.mtx --relax sor"},
          .flags = {"problem", "boundary", "n", "matrix", "prolongation", "fields", "objective",
                    "any-cycle", "bounds", "per-level", "starts", "time-limit", "runs", "tol",
                    "rtol", "restart", "seed", "output"},
          .run = run_tune,
          .stops_by_itself = true};
}

}  // namespace lfakit::app
