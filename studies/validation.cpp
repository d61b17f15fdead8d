#include "lfakit/validate.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/cycle_factor.hpp"
#include "lfa/walls/wall_analysis.hpp"
#include "solvers/measuring.hpp"
#include "solvers/mesh_check.hpp"
#include "support/text.hpp"

namespace lfakit {
namespace {

using namespace detail;

bool exceeds(double factor, double reference) {
  // Just under 1, a small gap is many iterations.
  const double share = 0.07 * reference;
  return factor >
         reference + std::max(0.015, reference < 1 ? std::min(share, (1 - reference) / 3) : share);
}

/// Unset if the cycle cannot run on such a mesh.
std::optional<double> periodic_factor(const Model& model, const Cycle& cycle,
                                      const Weights& weights, const MeasureOptions& options) {
  try {
    const MeshOptions mesh{Problem::periodic, options.cells, options.box};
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

/// A gap between prediction and measurement. A cause is named only if removing the cause closes the
/// gap.
struct Gap {
  const Model& model;
  const Cycle& cycle;
  const Weights& weights;
  const MeasureOptions& options;
  const Prediction& predicted;
  double expected;
  double real;
  bool is_periodic = !Domain(model, mesh_of(options)).has_walls();

  [[nodiscard]] std::optional<double> without_walls() const {
    return is_periodic ? real : periodic_factor(model, cycle, weights, options);
  }

  [[nodiscard]] std::string why_better() const {
    if (is_periodic) {
      return predicted.on_mesh && !exceeds(*predicted.on_mesh, real)
                 ? ": this mesh does not have the worst frequency"
                 : "";
    }
    const auto periodic = without_walls();
    if (!periodic) return "";
    const char* walls =
        exceeds(expected, *periodic) ? ", and the walls do the rest" : ", so the walls help";
    return fmt::format(": a periodic mesh of this size gives {:.3f}{}", *periodic,
                       exceeds(*periodic, real) ? walls : " too");
  }

  [[nodiscard]] bool comes_from_depth() const {
    if (predicted.levels == cycle.levels) return false;
    Cycle analyzed = cycle;
    analyzed.levels = predicted.levels;
    const auto factor = periodic_factor(model, analyzed, weights, options);
    return factor && !exceeds(*factor, expected);
  }

  [[nodiscard]] std::string why_worse() const {
    const auto periodic = without_walls();
    if (!periodic) return "the cause is unknown, since the cycle could not be run without walls";
    if (!exceeds(real, *periodic) && exceeds(*periodic, expected)) {
      const std::string evidence =
          is_periodic ? "" : fmt::format(", since a periodic mesh gives {:.3f} too", *periodic);
      return comes_from_depth()
                 ? "the gap comes from the depth, beyond the levels that were analyzed" + evidence
                 : "the cause is neither the walls nor the depth" + evidence;
    }
    const double inside = std::max(*periodic, expected);
    if (!exceeds(inside, *predicted.two_grid) ||
        (exceeds(*periodic, expected) && !comes_from_depth()))
      return fmt::format("the gap comes from the walls, since a periodic mesh gives {:.3f}",
                         *periodic);
    return fmt::format(
        "the gap comes from the walls ({:.3f} to {:.3f}), on top of the depth ({:.3f} for two "
        "grids)",
        inside, real, *predicted.two_grid);
  }
};

/// One over the side of a cell.
int analyzed_cells(const MeshOptions& mesh) {
  return static_cast<int>(std::lround(1 / cell_size(mesh)));
}

Prediction predict(const Model& model, const Cycle& cycle, const Weights& weights,
                   const MeshOptions& mesh) {
  constexpr double largest_symbol = 2500;
  if (!model.data().has_stencil) return {.levels = cycle.levels};
  const int cells = analyzed_cells(mesh);
  const double full_symbol_size = symbol_size(plan_hierarchy(model, cycle));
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
    if (model.data().matrices) return result;
    if (const Domain domain(model, mesh);
        !domain.has_walls() && full_symbol_size <= max_symbol_size) {
      const CycleFactor factor(analyzable_hierarchy(model, cycle, cells));
      result.on_mesh =
          factor.on_periodic_mesh(resolve_weights(factor.hierarchy(), weights), domain.cells());
    }
  } catch (const InputError& error) {
    result.warnings.push_back(fmt::format("no prediction: {}", error.what()));
  }
  return result;
}

/// For the box, or for the walls of the step geometry.
void predict_walls(Prediction& predicted, const Model& model, Cycle cycle, const Weights& weights,
                   const MeshOptions& mesh) {
  const Domain domain(model, mesh);
  if (!domain.has_walls() || !predicted.factor) return;
  cycle.levels = predicted.levels;
  const int cells = analyzed_cells(mesh);
  const int shortest =
      *std::min_element(domain.cells().begin(), domain.cells().begin() + model.dimension());
  try {
    const CycleSymbol symbol(analyzable_hierarchy(model, cycle, cells));
    const auto strips = strip_factors(model, cycle, domain.given_sides(), cells,
                                      symbol.symmetries(), WallScope::whole);
    predicted.walls =
        analyze_walls(strips, resolve_weights(symbol.hierarchy(), weights), *predicted.factor,
                      symbol.symmetries(), shortest, predicted.warnings);
  } catch (const Stopped&) {
    throw;
  } catch (const Error& error) {
    predicted.warnings.push_back(fmt::format("no prediction with walls: {}", error.what()));
  }
}

std::string wall_verdict(const std::optional<WallAnalysis>& walls, double real) {
  if (!walls) return "";
  if (walls->limit == "interior") return " The analysis finds no slower mode at the walls.";
  return fmt::format(" With walls the analysis gives {:.3f}, from the {}{}.", walls->factor,
                     walls->limit,
                     exceeds(real, walls->factor) ? ", which is part of the gap" : "");
}

/// A user's matrices differ from the model in many ways at once, so the verdict only suggests
/// possible causes.
std::string matrix_verdict(const Model& model, double expected, double real) {
  if (!exceeds(real, expected) && !exceeds(expected, real))
    return "Prediction and measurement agree.";
  std::vector<std::string> guesses;
  for (const Assumption& assumption : model.assumptions()) {
    if (assumption.is_guess && assumption.topic != "walls") guesses.push_back(assumption.topic);
  }
  return fmt::format(
      "The matrices do not agree with the model: they converge {}. Either the model is not this "
      "problem{}, or their mesh, boundary or numbering matters.",
      real > expected ? "more slowly" : "faster",
      guesses.empty() ? "" : " (its import guessed the " + join(guesses, " and the ") + ")");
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
  if (model.data().matrices) return lead + matrix_verdict(model, expected, real);
  const Gap gap{model, cycle, weights, options, predicted, expected, real};
  if (exceeds(real, expected))
    return fmt::format("{}The solver does not agree with the prediction: {}.{}", lead,
                       gap.why_worse(), wall_verdict(predicted.walls, real));
  const std::string depth =
      exceeds(real, *predicted.two_grid) && exceeds(expected, *predicted.two_grid)
          ? fmt::format("; the gap to the two-grid factor, {:.3f}, comes from the depth",
                        *predicted.two_grid)
          : "";
  if (!exceeds(expected, real))
    return fmt::format("{}Prediction and measurement agree{}.", lead, depth);
  return fmt::format("{}{} than predicted{}{}.", lead,
                     real < 1 ? "The solver does better" : "It diverges less fast",
                     gap.why_better(), depth);
}

}  // namespace

Validation validate(const Model& model, const Cycle& cycle, const Weights& weights,
                    const MeasureOptions& options, Measurement measured) {
  const Weights named = or_published(weights, model, cycle);
  Validation result{predict(model, cycle, named, mesh_of(options)), std::move(measured)};
  if (!model.data().matrices && result.predicted.factor &&
      exceeds(result.measured.asymptotic_factor, *result.predicted.factor))
    predict_walls(result.predicted, model, cycle, named, mesh_of(options));
  result.verdict = verdict(model, cycle, named, options, result.predicted, result.measured);
  return result;
}

Validation validate(const Model& model, const Cycle& cycle, const Weights& weights,
                    const MeasureOptions& options) {
  return validate(model, cycle, weights, options, measure(model, cycle, weights, options));
}

}  // namespace lfakit
