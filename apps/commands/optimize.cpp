#include <fmt/format.h>

#include <cmath>
#include "apps/command.hpp"
#include "apps/commands/preconditioner.hpp"
#include "apps/commands/walls.hpp"

namespace lfakit::app {
namespace {

OptimizeOptions read_optimize_options(const Arguments& arguments, Setup& setup,
                                      const Environment& environment) {
  OptimizeOptions options{.search = read_search(arguments, setup),
                          .grid = setup.read_grid(arguments),
                          .cells = setup.mesh.cells,
                          .check = !arguments.has("no-check"),
                          .walls = read_walls(arguments, setup),
                          .boundary = setup.mesh.boundary};
  options.search.stop = environment.stop;
  options.search.progress = environment.progress;
  if (const auto goal = arguments.find("objective"))
    options.goal =
        OptimizeOptions::Goal{goal->choice({"convergence", "smoothing", "condition", "norm"})};
  if (options.goal == OptimizeOptions::Goal::smoothing)
    setup.note_idle(arguments, coarse_level_flags, "on the weights with --objective smoothing");
  if (const auto robust = arguments.find("robust")) options.robust = robust->number();
  if (const auto over = arguments.find("over")) options.over = range_of(*over, Range().count);
  return options;
}

Json details_json(const Optimum& optimum, const Setup& setup) {
  Json json{{"optima", Json::array()}, {"ranges", Json::object()}, {"checks", Json::array()}};
  for (const LocalOptimum& local : optimum.optima)
    json["optima"].push_back({{"parameters", local.weights}, {"factor", local.factor}});
  for (const auto& [name, range] : optimum.ranges) json["ranges"][name] = {range.low, range.high};
  for (const Check& check : optimum.checks) {
    json["checks"].push_back(
        {{"problem", check.measured
                         ? Json(problem_text(setup.model,
                                             {check.problem, check.cells, {}, setup.mesh.boundary}))
                         : Json()},
         {"n", check.measured ? Json(check.cells) : Json()},
         {"levels", check.levels},
         {"cycle", shape_choices()[static_cast<int>(check.shape)]},
         {"rho_hat", check.measured ? Json() : Json(check.factor)},
         {"rho", check.measured ? Json(check.factor) : Json()},
         {"much_worse", check.much_worse}});
  }
  return json;
}

std::string range_text(const Interval& range) {
  const bool is_small = std::max(std::abs(range.low), std::abs(range.high)) < 0.01;
  return is_small ? fmt::format("{:.3g} to {:.3g}", range.low, range.high)
                  : fmt::format("{:.3f} to {:.3f}", range.low, range.high);
}

std::string details_text(const Optimum& optimum, const Setup& setup,
                         const OptimizeOptions& options) {
  std::string text;
  const auto names = in_level_order(optimum.weights);
  if (!optimum.ranges.empty()) {
    Table table{{"weight", "value", "within 10% of the optimum"}};
    for (const std::string& name : names) {
      const auto range = optimum.ranges.find(name);
      table.push_back({name, fmt::format("{}", optimum.weights.at(name)),
                       range == optimum.ranges.end() ? "fixed" : range_text(range->second)});
    }
    text += "\n" + aligned(table);
  }
  if (optimum.optima.size() > 1) {
    Table table{{"local optima"}};
    table[0].insert(table[0].end(), names.begin(), names.end());
    for (const LocalOptimum& local : optimum.optima) {
      Row& row = table.emplace_back(Row{fmt::format("{:.4f}", local.factor)});
      for (const std::string& name : names)
        row.push_back(fmt::format("{}", local.weights.at(name)));
    }
    text += "\n" + aligned(table);
  }
  if (!optimum.checks.empty()) text += "\nchecks\n";
  for (const Check& check : optimum.checks)
    text += fmt::format("{:<6}{}\n", check.much_worse ? "worse" : "ok",
                        check_text(check, setup.model, setup.cycle, options));
  return text;
}

Report run_optimize(const Arguments& arguments, const Environment& environment) {
  Setup setup = read_setup(arguments);
  setup.note_unused_mesh_size(arguments);
  const OptimizeOptions options = read_optimize_options(arguments, setup, environment);
  if (options.over) setup.note_varied_constant(arguments, options.over->name);
  const Optimum optimum = optimize(setup.model, setup.cycle, options);
  if (optimum.worst_constant)
    setup.model = setup.model.with_constant(options.over->name, *optimum.worst_constant);

  Table summary;
  Report report = start_report(setup, optimum.weights,
                               optimum.interrupted ? "best so far" : "optimized", summary);
  report.json.update(Json{{"rho_hat", optimum.factor},
                          {"rho_hat_robust", or_null(optimum.robust_factor)},
                          {"smoothing_factor", or_null(optimum.smoothing_factor)},
                          {"grid", or_null(options.grid)},
                          {"walls", options.walls},
                          {"evaluations", optimum.evaluations},
                          {"interrupted", optimum.interrupted}});
  report.json.update(details_json(optimum, setup));
  const std::string where = optimum.worst_constant
                                ? fmt::format("  (at {} = {}, the worst of its range)",
                                              options.over->name, *optimum.worst_constant)
                                : "";
  summary.push_back({"convergence factor", std::isnan(optimum.factor)
                                               ? "-"
                                               : fmt::format("{:.4f}{}", optimum.factor, where)});
  report_walls(report, summary, optimum.walls);
  if (options.goal == OptimizeOptions::Goal::smoothing && optimum.smoothing_factor)
    summary.push_back({"smoothing factor", fmt::format("{:.4f}", *optimum.smoothing_factor)});
  report_condition_and_norm(report, summary, setup, optimum.eigenvalue_range,
                            optimum.condition_number, optimum.norm);
  if (optimum.robust_factor)
    summary.push_back({"robust factor", fmt::format("{:.4f}  (with weights off by {})",
                                                    *optimum.robust_factor, options.robust)});
  report.text = aligned(summary) + details_text(optimum, setup, options);
  report.warnings = with_tune_command(optimum, setup.model, setup.cycle, options);
  return report;
}

}  // namespace

Command optimize_command() {
  return {
      .name = "optimize",
      .question = "Which weights minimize the predicted factor?",
      .details =
          "Weights given as flags are held fixed, and the rest of those that matter are free; "
          "those of --from are one more "
          "start. The answer is then tried in a deeper analysis and in short real solves. "
          "--output saves the JSON.",
      .examples = {"optimize --relax bs --nu1 1 --nu2 1 --gamma 1 --output best.json",
                   "optimize --relax bs --walls", "optimize --relax vanka --tau 1 --robust 0.02",
                   "optimize --model poisson --relax jacobi --objective smoothing"},
      .flags = {"walls", "boundary", "bounds", "per-level", "starts", "seed", "time-limit",
                "objective", "robust", "over", "no-check", "grid", "n", "output"},
      .run = run_optimize,
      .stops_by_itself = true};
}

}  // namespace lfakit::app
