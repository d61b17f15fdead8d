#include "optimize/reality_check.hpp"

#include <fmt/format.h>

#include "lfa/cycle_factor.hpp"
#include "method/shorthand.hpp"
#include "solvers/measuring.hpp"
#include "solvers/mesh_check.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// A mesh on which a short solve takes a fraction of a second.
int check_cells(const Model& model, const Cycle& cycle, int cells) {
  if (depends_on_mesh_size(model, cycle) && model.dimension() < 3) return std::min(cells, 256);
  constexpr double most_unknowns = 40'000;
  int size = model.dimension() == 3 ? 16 : 64;
  while (size > 4 && std::pow(size, model.dimension()) * model.data().layout.size() > most_unknowns)
    size /= 2;
  return size;
}

std::vector<Check> planned_checks(const Model& model, const Cycle& cycle, int cells) {
  std::vector<Check> checks;
  const bool has_multigrid = !plan_hierarchy(model, cycle).is_capped;
  Cycle deeper = cycle;
  ++deeper.levels;
  constexpr double largest_symbol = 600;
  if (has_multigrid && symbol_size(plan_hierarchy(model, deeper)) <= largest_symbol) {
    checks.push_back({.levels = deeper.levels, .shape = cycle.shape});
  }
  const Problem problem = has_walls(model) ? Problem::dirichlet : Problem::periodic;
  Cycle shallow = cycle;
  shallow.levels = 2;
  const int size = check_cells(model, cycle, cells);
  checks.push_back({true, problem, fitting_cells(model, shallow, problem, size), 2, cycle.shape});
  if (!has_multigrid) return checks;

  deeper.levels = std::max(cycle.levels, 3);
  int deep_size = fitting_cells(model, deeper, problem, size);
  deeper.levels = std::max(deeper.levels, depth_on_mesh(model, cycle, {problem, deep_size}));
  checks.push_back({true, problem, deep_size, deeper.levels, cycle.shape});
  // With two levels, V- and W-cycles are the same, so the user may mean either.
  if (cycle.levels == 2 && cycle.shape == Shape::V)
    checks.push_back({true, problem, deep_size, deeper.levels, Shape::W});
  return checks;
}

/// The model on a smaller or larger box, so that a mesh with `cells` across has the cell size that
/// was analyzed.
Model with_analyzed_cells(const Model& model, const Cycle& cycle, int cells, int analyzed_cells) {
  if (!depends_on_mesh_size(model, cycle)) return model;
  auto data = std::make_shared<ModelData>(model.data());
  for (int axis = 0; axis < model.dimension(); ++axis)
    data->stretch[axis] *= static_cast<double>(cells) / analyzed_cells;
  return Model(data);
}

double run_check(const Check& check, const Model& model, Cycle cycle, const Weights& weights,
                 const OptimizeOptions& options) {
  const int cells = options.cells;
  cycle.levels = check.levels;
  cycle.shape = check.shape;
  if (!check.measured) {
    const CycleFactor factor(analyzable_hierarchy(model, cycle, cells));
    return factor.supremum(resolve_weights(factor.hierarchy(), weights)).value();
  }
  const MeshOptions mesh = mesh_of(check, options);
  check_mesh(model, cycle, mesh, 10);
  const MeshLevels levels(with_analyzed_cells(model, cycle, check.cells, cells), cycle, mesh);
  return fitted_factor(
      stationary_runs(levels, resolve_weights(levels.hierarchy(), weights), {.runs = 2}).histories);
}

}  // namespace

bool is_much_worse(double factor, double predicted) {
  constexpr double iteration_ratio = 1.5;  // iterations are proportional to -1 / log(factor)
  return factor > predicted + 0.03 && std::pow(factor, iteration_ratio) > predicted;
}

MeshOptions mesh_of(const Check& check, const OptimizeOptions& options) {
  return {check.problem, check.cells, {}, options.boundary};
}

std::string describe(const Check& check, const Model& model, const Cycle& cycle,
                     const OptimizeOptions& options) {
  const int cells = options.cells;
  const std::string name =
      check.levels == 2 ? "the two-level cycle"
                        : fmt::format("the {}-level {}-cycle", check.levels, name_of(check.shape));
  const char* verdict = check.factor >= 1 ? " (it diverges)" : "";
  if (!check.measured)
    return fmt::format("{} is predicted at {:.3f}{}", name, check.factor, verdict);
  std::string walls = mesh_name(model, mesh_of(check, options));
  if (walls != "mixed") walls[0] = static_cast<char>(std::toupper(walls[0]));
  const bool resized = check.cells != cells && depends_on_mesh_size(model, cycle);
  return fmt::format("{} measures {:.3f}{} {}, n = {}{}", name, check.factor, verdict,
                     walls == "Periodic" ? "on a periodic mesh" : "with " + walls + " walls",
                     check.cells, resized ? fmt::format(" and h = 1/{}", cells) : "");
}

void check_optimum(Optimum& optimum, const Model& model, const Cycle& cycle,
                   const OptimizeOptions& options) {
  const double predicted = optimum.walls ? optimum.walls->factor : optimum.factor;
  std::vector<Check> checks = planned_checks(model, cycle, options.cells);
  std::vector<std::string> failures(checks.size());
  parallel_for(checks.size(), [&](std::size_t i) {
    try {
      checks[i].factor = run_check(checks[i], model, cycle, optimum.weights, options);
      checks[i].much_worse = is_much_worse(checks[i].factor, predicted);
    } catch (const Stopped&) {
      throw;
    } catch (const Error& error) {
      failures[i] = fmt::format("the check with {} levels could not be made: {}", checks[i].levels,
                                error.what());
    }
  });
  std::vector<std::string> findings;

  for (std::size_t i = 0; i < checks.size(); ++i) {
    if (!failures[i].empty()) {
      optimum.warnings.push_back(failures[i]);
      continue;
    }
    optimum.checks.push_back(checks[i]);
    if (checks[i].much_worse) findings.push_back(describe(checks[i], model, cycle, options));
  }
  if (findings.empty()) return;
  const auto fails_on_a_mesh = [](const Check& check) {
    return check.measured && check.much_worse;
  };
  const bool is_measured = std::any_of(checks.begin(), checks.end(), fails_on_a_mesh);
  const bool walls_may_help = is_measured && !options.walls && has_walls(model);
  optimum.warnings.push_back(fmt::format(
      "{} {:.3f} in a {}: {}. For weights that hold, {}run: tune", failed_checks_warning, predicted,
      is_measured ? "real solve" : "deeper cycle", join(findings, "; "),
      walls_may_help ? fmt::format("first try `{}`; or, to fit one mesh, ", wall_advice) : ""));
}

}  // namespace lfakit::detail
