#include "report/paper/paper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "method/shorthand.hpp"
#include "method/weights/published.hpp"
#include "report/plots.hpp"
#include "report/settings.hpp"
#include "report/table.hpp"
#include "report/weights.hpp"
#include "solvers/measuring.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

// The paper prints two decimals; its measurements also depend on the random starts.
constexpr double predicted_tolerance = 0.0051;
constexpr double measured_tolerance = 0.015;

std::string label_of(const Cycle& cycle, bool with_shape = false) {
  return fmt::format("{} ({},{},{}){}", name_of(*cycle.relaxation), cycle.pre, cycle.post,
                     cycle.gamma, with_shape ? " " + name_of(cycle.shape) : "");
}

class Reproduction {
 public:
  Reproduction(bool quick, const std::function<void(const std::string&)>& progress)
      : quick_(quick), runs_(quick ? 2 : 100), progress_(progress) {}

  [[nodiscard]] Section two_grid(Section section, std::span<const PublishedTwoGrid> rows) const {
    for (const auto& row : rows) {
      progress_(section.title + ": " + label_of(row.cycle));
      const Analysis analysis = analyze(model_, row.cycle, row.weights, {.walls = true});
      section.rows.push_back({label_of(row.cycle),
                              {{"predicted", analysis.factor, row.predicted, predicted_tolerance},
                               {"predicted with walls", analysis.walls.value().factor},
                               {"measured", measured_factor(row.cycle, row.weights), row.measured,
                                measured_tolerance}}});
    }
    return section;
  }

  [[nodiscard]] Section optimized() const {
    Section section{"optimized", "Our weights beside the paper's",
                    "Each cycle is optimized from a cold start. The best two-grid weights are not "
                    "always the best between walls, as the "
                    "measured column shows; the next table mends that."};
    for (const auto& row : published_two_grid()) {
      const Optimum best = optimum_of(row, false);
      std::vector<Result> cells{
          {"predicted", best.factor, row.predicted},
          {"measured", measured_factor(row.cycle, best.weights, std::min(runs_, 10)),
           row.measured}};
      add_row(section, row, cells, best.weights);
    }
    return section;
  }

  [[nodiscard]] Section optimized_with_walls() const {
    Section section{
        "walls", "Weights that hold between walls",
        "From `optimize --walls`, which runs no solver. Both sets of weights are measured "
        "by the asymptotic factor with Dirichlet walls, n = 64."};
    for (const auto& row : published_two_grid()) {
      if (quick_ && row.measured < 3 * row.predicted) continue;  // only the paper's largest gap
      const Optimum best = optimum_of(row, true);
      const MeshLevels levels(model_, row.cycle, {});
      const auto measured = [&](const Weights& weights) {
        CycleRunner runner(levels, resolve_weights(levels.hierarchy(), weights));
        return asymptotic_factor(runner, 1, quick_ ? 20 : asymptotic_steps);
      };
      add_row(section, row,
              {{"predicted with walls", best.walls.value().factor},
               {"measured, our weights", measured(best.weights)},
               {"measured, the paper's", measured(row.weights)}},
              best.weights);
    }
    return section;
  }

  [[nodiscard]] Section bare_preconditioner() const {
    const Cycle bare{.pre = 0, .post = 0, .gamma = exact};
    const Optimum best = optimize(model_, bare, {.check = false});
    return {"bare",
            "The bare low-order preconditioner",
            "The paper gives 1/2 in passing as the best tau without relaxation and with an exact "
            "low-order solve.",
            {{"(0,0,exact)",
              {{"best tau", best.weights.at("tau"), 0.5, predicted_tolerance},
               {"factor there", best.factor},
               {"factor at 1/2", analyze(model_, bare, {{"tau", 0.5}}).factor}}}}};
  }

  [[nodiscard]] Section multilevel() const {
    Section section{"multilevel", "Five levels",
                    "n = 64, with the paper's two-grid weights. The paper has no prediction beyond "
                    "two levels."};
    for (const auto& row : published_multilevel()) {
      progress_("five levels: " + label_of(row.cycle, true));
      Cycle analyzed = row.cycle;
      analyzed.levels = quick_ ? 3 : 5;
      const Analysis analysis = analyze(model_, analyzed, {}, {.walls = true});
      std::vector<Result> cells{
          {fmt::format("predicted, {} levels", analyzed.levels), analysis.factor},
          {fmt::format("with walls, {} levels", analyzed.levels), analysis.walls.value().factor}};
      for (const int walls : {0, 1}) {
        const std::string where = walls == 1 ? "Dirichlet" : "periodic";
        const Measurement measured =
            measure(model_, row.cycle, {},
                    {walls == 1 ? Problem::dirichlet : Problem::periodic, 64, runs_});
        const auto count = [](std::optional<int> iterations) {
          return iterations ? 1.0 * *iterations : INFINITY;
        };
        cells.insert(
            cells.end(),
            {{"factor, " + where, measured.factor, row.factor[walls], measured_tolerance},
             {"iterations, " + where, count(measured.iterations), row.iterations[walls], 1},
             {"FGMRES, " + where, count(measured.fgmres_iterations), row.fgmres_iterations[walls],
              1}});
      }
      section.rows.emplace_back(label_of(row.cycle, true), cells);
    }
    return section;
  }

  /// The table of iterations, and the timing plot.
  [[nodiscard]] std::array<Section, 2> step() const {
    Section counts{"step", "The backward-facing step", "FGMRES iterations to a residual of 1e-10."};
    Section times{"timing", "Time to solve the step",
                  "Measured on the machine that made this page; set-up is not included."};
    std::array<Points, 4> curves;
    for (const auto& row : std::span(published_step()).first(quick_ ? 4 : 6)) {
      const std::string label = fmt::format("n = {}", row.cells);
      progress_("the step, " + label);
      std::vector<Result> iterations;
      std::vector<Result> seconds;
      const auto cycles = published_step_cycles(row.levels);
      for (std::size_t k = 0; k < cycles.size(); ++k) {
        const Flow flow = solve(model_, cycles[k], {}, {.cells = row.cells});
        const auto unknowns = static_cast<double>(flow.unknowns);
        if (k == 0) iterations.push_back({"unknowns", unknowns, row.unknowns, 0});
        iterations.push_back(
            {label_of(cycles[k], true), 1.0 * flow.iterations, row.iterations[k], 1});
        seconds.push_back({"seconds, " + label_of(cycles[k], true), flow.solve_seconds});
        curves[k].push_back({unknowns, flow.solve_seconds});
      }
      counts.rows.emplace_back(label, iterations);
      times.rows.emplace_back(label, seconds);
    }
    times.figures = {timing_figure(curves)};
    return {counts, times};
  }

  [[nodiscard]] Section sensitivity() const {
    const int count = quick_ ? 8 : 15;
    const MeasureOptions mesh{.cells = quick_ ? 16 : 64, .runs = 1};
    Section section{"sensitivity", "Sensitivity to omega0 and omega1",
                    fmt::format("Two levels, Dirichlet walls, n = {}; the other weights are the "
                                "paper's, which has the measured maps only.",
                                mesh.cells)};
    for (const Cycle& cycle : {Cycle{Vanka{}, 1, 1, 2}, Cycle{BraessSarazin{}, 2, 2, 1}}) {
      const SweepOptions options{.axes = {{"omega0", 0.02, 1, count}, {"omega1", 0.02, 1, count}},
                                 .measure = mesh,
                                 .progress = progress_};
      const auto points = sweep(model_, cycle, {}, options);
      section.figures.push_back(figure(label_of(cycle), sweep_panels(options.axes, points)));
      for (const SweepPoint& point : points) {
        section.rows.push_back({fmt::format("{}, omega0 = {}, omega1 = {}", label_of(cycle),
                                            point.values[0], point.values[1]),
                                {{"predicted", point.predicted}, {"measured", *point.measured}}});
      }
    }
    return section;
  }

 private:
  static std::string label_with_omega(const PublishedTwoGrid& row) {
    return label_of(row.cycle) + (row.weights.at("omega1") == 0 ? ", omega1 = 0" : "");
  }

  [[nodiscard]] Optimum optimum_of(const PublishedTwoGrid& row, bool walls) const {
    progress_((walls ? "optimizing with walls " : "optimizing ") + label_with_omega(row));
    OptimizeOptions options{.check = false, .walls = walls};
    if (row.weights.at("omega1") == 0) options.search.fixed = {{"omega1", 0}};
    if (quick_) options.search.starts = 6;
    return optimize(model_, row.cycle, options);
  }

  static void add_row(Section& section, const PublishedTwoGrid& row, std::vector<Result> cells,
                      const Weights& weights) {
    for (const std::string& name : in_level_order(weights))
      cells.push_back({name, weights.at(name), row.weights.at(name)});
    section.rows.emplace_back(label_with_omega(row), cells);
  }

  [[nodiscard]] double measured_factor(const Cycle& cycle, const Weights& weights,
                                       std::optional<int> runs = {}) const {
    const MeshLevels levels(model_, cycle, {});
    return fitted_factor(stationary_runs(levels, resolve_weights(levels.hierarchy(), weights),
                                         {.runs = runs.value_or(runs_)})
                             .histories);
  }

  static std::string timing_figure(const std::array<Points, 4>& curves) {
    double least = INFINITY;
    double most = 0;
    for (const Points& curve : curves) {
      for (const auto& point : curve)
        std::tie(least, most) = std::pair(std::min(least, point[1]), std::max(most, point[1]));
    }
    const auto [first, last] = std::pair(curves[1].front(), curves[1].back());
    Panel panel("FGMRES to 10⁻¹⁰",
                {"unknowns", first[0] / 2, last[0] * 2, Axis::Scale::logarithmic},
                {"seconds", least / 4, most * 2, Axis::Scale::logarithmic});
    Points proportional;
    for (const auto& point : curves[1])
      proportional.push_back({point[0], last[1] * point[0] / last[0]});
    panel.line(proportional, 3, "proportional to the unknowns");
    for (int k = 0; k < 4; ++k)
      panel.line(curves[k], k, label_of(published_step_cycles(2)[k], true), true);
    return figure("Backward-facing step", {panel});
  }

  Model model_ = gallery::stokes();
  bool quick_;
  int runs_;
  const std::function<void(const std::string&)>& progress_;
};

}  // namespace

std::vector<Section> reproduce_paper(bool quick,
                                     const std::function<void(const std::string&)>& progress) {
  const Reproduction paper(quick, progress);
  const std::span rows(published_two_grid());
  const char* setting =
      "At the paper's weights; measured with Dirichlet walls, n = 64. The paper samples the "
      "frequencies where we take the supremum. Runs are short, so they often measure less than the "
      "factor predicted with walls, which is the asymptotic one.";
  const auto step = paper.step();
  return {
      paper.two_grid({"two-grid", "Two-grid factors", setting}, rows.first(published_full_cycles)),
      paper.two_grid({"one-relaxation", "Relaxation on one discretization only",
                      "As above. Cycles with sweeps on level 0 have omega1 = 0."},
                     rows.subspan(published_full_cycles)),
      paper.multilevel(),
      step[0],
      paper.optimized(),
      paper.optimized_with_walls(),
      paper.bare_preconditioner(),
      paper.sensitivity(),
      step[1]};
}

}  // namespace lfakit::app
