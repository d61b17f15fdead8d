#include <fmt/format.h>

#include <algorithm>

#include <set>
#include "apps/commands/measurement.hpp"
#include "report/plots.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

/// For people: a column for one axis, a grid for two; at most about 25 rows and 12 columns of it.
std::string sweep_text(const std::vector<Range>& axes, const std::vector<SweepPoint>& points,
                       bool measured) {
  const int columns = axes.size() == 2 ? axes[1].count : 1;
  const auto factor = [&](const SweepPoint& point) {
    return measured ? *point.measured : point.predicted;
  };
  const auto number = [](double value) { return fmt::format("{:.4g}", value); };
  const int row_step = axes[0].count / 26 + 1;
  const int column_step = columns / 13 + 1;
  Table table{axes.size() == 1 ? Row{axes[0].name, "factor"}
                               : Row{axes[0].name + " \\ " + axes[1].name}};
  for (int j = 0; axes.size() == 2 && j < columns; j += column_step)
    table[0].push_back(number(points[j].values[1]));
  for (int i = 0; i < axes[0].count; i += row_step) {
    Row& row = table.emplace_back(Row{number(points[i * columns].values[0])});
    for (int j = 0; j < columns; j += column_step)
      row.push_back(factor_text(factor(points[i * columns + j])));
  }
  const SweepPoint& best =
      *std::min_element(points.begin(), points.end(),
                        [&](const auto& a, const auto& b) { return factor(a) < factor(b); });
  std::string heading = fmt::format("{} factor: lowest {}", measured ? "measured" : "predicted",
                                    factor_text(factor(best)));
  for (std::size_t a = 0; a < axes.size(); ++a)
    heading +=
        fmt::format("{} {} = {}", a == 0 ? " at" : ",", axes[a].name, number(best.values[a]));
  return fmt::format("\n{}{}\n{}", heading,
                     row_step * column_step > 1 ? "; --csv and --json have all the points" : "",
                     aligned(table));
}

/// One for each kind, which is told by its words before any number, with the first place.
std::vector<std::string> sweep_warnings(const std::vector<Range>& axes,
                                        const std::vector<SweepPoint>& points) {
  std::set<std::string> kinds;
  std::vector<std::string> warnings;
  for (const SweepPoint& point : points) {
    for (const std::string& warning : point.warnings) {
      if (!kinds.insert(warning.substr(0, warning.find_first_of("0123456789"))).second) continue;
      std::vector<std::string> place;
      for (std::size_t a = 0; a < axes.size(); ++a)
        place.push_back(fmt::format("{} = {}", axes[a].name, point.values[a]));
      warnings.push_back(fmt::format("first at {}: {}", detail::join(place), warning));
    }
  }
  return warnings;
}

Report run_sweep(const Arguments& arguments, const Environment& environment) {
  Setup setup = read_setup(arguments);
  SweepOptions options{.grid = setup.read_grid(arguments),
                       .cells = setup.mesh.cells,
                       .progress = environment.progress};
  std::vector<std::string> varied;
  std::map<std::string, std::string> full_names;
  for (const Value& value : arguments.all("vary")) {
    const Range& axis = options.axes.emplace_back(range_of(value));
    setup.note_varied_constant(arguments, axis.name);
    const auto weight = full_weight_name(setup.model, setup.cycle, axis.name);
    if (weight && !setup.model.constants().contains(axis.name))
      varied.push_back(full_names[axis.name] = *weight);
  }
  if (arguments.has("measure")) {
    options.measure = read_measure_options(arguments, setup, 3);
  } else {
    setup.note_unused_mesh_size(arguments);
    setup.note_idle(arguments, {"problem", "boundary", "runs", "tol", "rtol", "seed"},
                    "without --measure");
  }
  setup.note_idle_wall_steps("on the predicted factor, only on that of --measure");
  const auto chosen = setup.choose_weights(varied);
  Weights base = chosen.weights;
  for (const std::string& name : varied)
    base[name] = 1;  // not empty, which would mean the published ones
  const auto points = sweep(setup.model, setup.cycle, base, options);

  Table summary;
  Report report = start_report(setup, chosen.weights, chosen.source, summary);
  if (options.measure) {
    report.json.update(mesh_json(setup));
    summary.push_back({"mesh", mesh_text(setup)});
  }
  const std::string search = options.grid ? fmt::format("a grid of {}", *options.grid)
                                          : "for speed, points follow their neighbours' peaks and "
                                            "may be a little under what `analyze` gives";
  report.json.update(Json{{"grid", or_null(options.grid)}, {"search", search}});
  summary.push_back({"search", search});
  report.warnings = sweep_warnings(options.axes, points);
  Row& header = report.table.emplace_back();
  for (const Range& axis : options.axes) header.push_back(axis.name);
  header.emplace_back("rho_hat");
  if (options.measure) header.emplace_back("rho");
  Json& list = report.json["points"];
  for (const SweepPoint& point : points) {
    auto values = point.values;
    values.push_back(point.predicted);
    if (point.measured) values.push_back(*point.measured);
    Json object;
    Row row;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::string& name = report.table[0][i];
      object[name] = values[i];
      row.push_back(fmt::format("{}", values[i]));
      // "omega" is also there under its full name.
      if (full_names.contains(name)) object[full_names.at(name)] = values[i];
    }
    list.push_back(std::move(object));
    report.table.push_back(std::move(row));
  }
  report.text = aligned(summary) + sweep_text(options.axes, points, false);
  if (options.measure) report.text += sweep_text(options.axes, points, true);
  report.plot = [=] {
    return figure(title_of(setup.model, setup.cycle, chosen.weights, varied),
                  sweep_panels(options.axes, points));
  };
  return report;
}

}  // namespace

Command sweep_command() {
  return {
      "sweep",
      "How sensitive is the factor?",
      "Computes the factor on a grid of one or two weights or constants, with the other weights as "
      "for analyze. --output saves the JSON.",
      {"sweep --relax vanka --gamma 2 --vary omega0=0.1:1.5:50 --vary omega1=0.1:1.5:50 --plot "
       "map.svg",
       "sweep --model poisson --vary omega=0.5:1:11 --measure --csv sweep.csv"},
      {"vary", "measure", "problem", "boundary", "n", "runs", "tol", "rtol", "seed", "grid", "csv",
       "plot", "output"},
      run_sweep};
}

}  // namespace lfakit::app
