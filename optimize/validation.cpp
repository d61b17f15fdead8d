#include "optimize/validation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lfa/cycle_factor.hpp"
#include "solvers/measuring.hpp"

namespace lfakit::detail {
namespace {

bool exceeds(double factor, double reference) {
  return factor > reference + std::max(0.015, 0.07 * reference);
}

std::optional<double> periodic_factor(const Model& model, const Cycle& cycle,
                                      const Weights& weights, const MeasureOptions& options) {
  try {
    const MeshOptions mesh{Problem::periodic, options.cells};
    check_mesh(model, cycle, mesh, vectors_to_measure());
    const MeshLevels levels(model, cycle, mesh);
    CycleRunner runner(levels, resolve_weights(levels.hierarchy(), weights));
    return asymptotic_factor(runner, options.seed, 30);
  } catch (const InputError&) {
    return {};
  } catch (const ComputationError&) {
    return {};
  }
}

}  // namespace

Prediction predict(const Model& model, const Cycle& cycle, const Weights& weights,
                   const MeshOptions& mesh) {
  constexpr double largest_symbol = 2500;
  const int cells = mesh.problem == Problem::step ? mesh.cells / 2 : mesh.cells;  // h = 1 / cells
  const double own_size = symbol_size(plan_hierarchy(model, cycle));
  Cycle analyzed = cycle;
  while (analyzed.levels > 2 && symbol_size(plan_hierarchy(model, analyzed)) > largest_symbol)
    --analyzed.levels;
  Prediction result{.levels = analyzed.levels};
  const auto supremum = [&](int levels) {
    analyzed.levels = levels;
    const CycleFactor factor(analyzable_hierarchy(model, analyzed, cells));
    const Supremum found = factor.supremum(resolve_weights(factor.hierarchy(), weights));
    if (levels == result.levels) result.warnings = found.warnings;
    return found.value();
  };
  try {
    result.two_grid = supremum(2);
    result.factor = result.levels == 2 ? *result.two_grid : supremum(result.levels);
    if (result.levels < cycle.levels) {
      result.warnings.push_back(
          fmt::format("the prediction is for {} levels, not {}: deeper symbols take too long",
                      result.levels, cycle.levels));
    }
    if (mesh.problem == Problem::periodic && own_size <= max_symbol_size) {
      const CycleFactor factor(analyzable_hierarchy(model, cycle, cells));
      result.on_mesh = factor.on_periodic_mesh(resolve_weights(factor.hierarchy(), weights), cells);
    }
  } catch (const InputError& error) {
    result.warnings.push_back(fmt::format("no prediction: {}", error.what()));
  }
  return result;
}

std::string verdict(const Model& model, const Cycle& cycle, const Weights& weights,
                    const MeasureOptions& options, const Prediction& predicted,
                    const Measurement& measured) {
  const double real = measured.asymptotic_factor;
  const std::string lead =
      real >= 1 ? fmt::format("The cycle diverges, by a factor of {:.3g} an iteration. ", real)
                : "";
  if (!predicted.factor) return lead + "There is no prediction to compare with.";
  const double expected = *predicted.factor;
  if (!exceeds(real, expected)) {
    const std::string depth =
        exceeds(real, *predicted.two_grid)
            ? fmt::format("; the gap to the two-grid factor, {:.3f}, comes from the depth",
                          *predicted.two_grid)
            : "";
    if (!exceeds(expected, real))
      return fmt::format("{}Prediction and measurement agree{}.", lead, depth);
    return fmt::format("{}The solver does better than predicted: {}{}.", lead,
                       options.problem == Problem::periodic
                           ? "this mesh does not have the worst frequency"
                           : "between these walls the worst Fourier mode does not arise",
                       depth);
  }
  const std::string worse =
      lead + "The solver does not agree with the prediction: the gap comes from ";
  if (options.problem == Problem::periodic) {
    return worse + (predicted.levels < cycle.levels
                        ? "the depth, beyond the levels that were analyzed."
                        : "neither walls nor depth, but rounding in a nearly defective iteration.");
  }
  const auto periodic = predicted.levels < cycle.levels
                            ? periodic_factor(model, cycle, weights, options)
                            : std::nullopt;
  const double without_walls = std::max(periodic.value_or(expected), expected);
  if (!exceeds(real, without_walls)) {
    return worse + fmt::format("the depth, since a periodic mesh gives {:.3f} too.", without_walls);
  }
  if (!exceeds(without_walls, *predicted.two_grid)) return worse + "the walls.";
  return worse +
         fmt::format("the walls ({:.3f} to {:.3f}), on top of the depth ({:.3f} for two grids).",
                     without_walls, real, *predicted.two_grid);
}

}  // namespace lfakit::detail
