#include "lfakit/analysis.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <utility>
#include "lfa/ellipticity.hpp"
#include "lfa/smoothing.hpp"
#include "lfa/symbol/spectrum.hpp"
#include "lfa/walls/wall_analysis.hpp"
#include "method/weights/published.hpp"
#include "support/linalg/complex_matrix.hpp"
#include "support/lists.hpp"

namespace lfakit {
namespace {

using namespace detail;

Real3 frequency(const std::vector<double>& theta, int dimension) {
  if (std::ssize(theta) != dimension ||
      !std::all_of(theta.begin(), theta.end(), [](double x) { return std::abs(x) <= 1e3; })) {
    throw InputError("theta",
                     fmt::format("needs {} numbers from -1000 to 1000, one per axis", dimension));
  }
  Real3 result{};
  std::copy(theta.begin(), theta.end(), result.begin());
  return result;
}

Symbol in_complex_unknowns(Symbol symbol, const Layout& layout) {
  return layout.parts() == 1 ? std::move(symbol)
                             : Symbol{symbol.size / 2, folded_parts(symbol.values, symbol.size)};
}

/// The real form of a complex model has the eigenvalues of both theta and -theta. This chooses the
/// sign at which the complex symbol has the larger spectral radius.
void choose_sign(std::vector<double>& theta, const Model& model, const Cycle& cycle,
                 const Weights& weights, int cells) {
  std::vector<double> opposite = theta;
  for (double& x : opposite) x = 0 - x;
  const auto radius = [&](const std::vector<double>& at) {
    return lfakit::spectral_radius(cycle_symbol(model, cycle, weights, at, cells));
  };
  try {
    if (radius(opposite) > (1 + 1e-6) * radius(theta)) theta = opposite;
  } catch (const Unbounded&) {  // theta and -theta are both poles
    return;
  }
}

Supremum highest(Quantity quantity, const CycleFactor& factor, const CycleWeights& weights,
                 std::optional<int> grid) {
  return grid ? Supremum{{factor.on_grid(weights, *grid, quantity)}}
              : factor.supremum(weights, {}, quantity);
}

void add_norm_and_condition(Analysis& analysis, const CycleFactor& factor,
                            const CycleWeights& weights, const AnalysisOptions& options) {
  const auto value = [&](Quantity quantity) {
    const Supremum found = highest(quantity, factor, weights, options.grid);
    for (const std::string& warning : found.warnings) {
      if (!contains(analysis.warnings, warning)) analysis.warnings.push_back(warning);
    }
    return found.value();
  };
  if (options.norm) analysis.norm = value(Quantity::norm);
  if (!options.condition) return;
  const double top = value(Quantity::top);
  const double bottom = value(Quantity::bottom);
  analysis.eigenvalue_range = {1 / bottom, top};
  analysis.condition_number = top * bottom;
  // An eigenvalue of I - E can pass through zero only where an eigenvalue of E reaches 1. A local
  // search toward such a frequency takes `bottom` far above 100.
  if (!options.grid && analysis.factor >= 1 && bottom > 100) {
    analysis.warnings.emplace_back(
        "an eigenvalue of I - E reaches zero, or nearly: the preconditioner may be indefinite, and "
        "the condition number is only a lower bound");
  }
}

}  // namespace

Analysis analyze(const Model& model, const Cycle& cycle, const Weights& weights,
                 const AnalysisOptions& options) {
  const Weights named = or_published(weights, model, cycle);
  Hierarchy hierarchy = analyzable_hierarchy(model, cycle, options.cells);
  if (options.grid) check_grid(hierarchy, *options.grid);
  if (options.condition || options.norm)
    require_dense_symbol(hierarchy, options.condition ? "condition" : "norm");
  const CycleWeights resolved = resolve_weights(hierarchy, named);
  const CycleFactor factor(std::move(hierarchy));

  const Symmetries& symmetries = factor.symbol().symmetries();
  StripFactors strips;
  if (options.walls)
    strips =
        strip_factors(model, cycle, options.boundary, options.cells, symmetries, WallScope::whole);

  const Supremum supremum = highest(Quantity::radius, factor, resolved, options.grid);
  const Real3& theta = supremum.peaks.front().theta;
  Analysis result{.factor = supremum.value(),
                  .limit_at_zero = supremum.limit_at_zero,
                  .warnings = model.warnings()};
  for (int axis = 0; axis < model.dimension(); ++axis) result.theta.push_back(theta[axis] + 0.0);
  constexpr int most_dense_rows = 600;  // takes about a second
  if (model.data().layout.parts() == 2 && symbol_size(factor.hierarchy()) <= most_dense_rows)
    choose_sign(result.theta, model, cycle, named, options.cells);
  if (weights.empty()) append(result.warnings, published_weights_warnings(model, cycle));
  append(result.warnings, factor.hierarchy().warnings);
  append(result.warnings, supremum.warnings);

  try {
    if (SmoothingFactor::is_defined(factor.hierarchy())) {
      const SmoothingFactor smoothing(factor.symbol());
      result.smoothing_factor = smoothing.peaks(resolved.levels[0], options.grid).front().value;
      if (!smoothing.is_complete() && !options.grid)
        result.warnings.emplace_back(
            "part of the search for the smoothing factor was skipped for its cost, so it may be "
            "too low");
    }
  } catch (const SingularSymbol&) {
    result.warnings.emplace_back(
        "the relaxation is singular at a high frequency, so it has no smoothing factor");
  }
  result.h_ellipticity = h_ellipticity(model, factor.hierarchy(), options.cells, options.grid);
  add_norm_and_condition(result, factor, resolved, options);
  if (options.walls)
    result.walls =
        analyze_walls(strips, resolved, result.factor, symmetries, options.cells, result.warnings);
  if (options.walls && options.grid)
    result.warnings.emplace_back(
        "--grid holds for the interior only, so the walls may seem to limit what they do not");
  result.evaluations = factor.evaluations();
  for (const auto& strip : strips) result.evaluations += strip->evaluations();
  return result;
}

Symbol operator_symbol(const Model& model, const std::vector<double>& theta, int cells) {
  const LevelOperator level = finest_level(model, mesh_size(cells));
  return in_complex_unknowns(
      {level.layout.size(),
       StencilSymbol(level.stencil, level).at(frequency(theta, model.dimension()))},
      level.layout);
}

Symbol cycle_symbol(const Model& model, const Cycle& cycle, const Weights& weights,
                    const std::vector<double>& theta, int cells) {
  constexpr int largest = 2500;
  const Real3 at = frequency(theta, model.dimension());
  const Weights named = or_published(weights, model, cycle);
  if (const double size = symbol_size(plan_hierarchy(model, cycle)); size > largest) {
    throw InputError(
        "levels", fmt::format("the symbol has {:.0f} rows; at most {} are formed as a matrix", size,
                              largest));
  }
  const CycleSymbol symbol(analyzable_hierarchy(model, cycle, cells), CycleSymbol::Shortcuts::none);
  const Hierarchy& hierarchy = symbol.hierarchy();
  const Propagator propagator(hierarchy, symbol.at(at), resolve_weights(hierarchy, named));
  const int size = propagator.size() / 2;
  Blocks units(1, 2 * size, size);
  for (int j = 0; j < size; ++j) units[2 * j][j] = 1;
  const Blocks columns = propagator.apply(std::move(units));
  if (!std::isfinite(columns.norm())) throw Overflow();
  Symbol result{size};
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j)
      result.values.emplace_back(columns[2 * i][j], columns[2 * i + 1][j]);
  }
  return in_complex_unknowns(std::move(result), hierarchy.levels[0].layout);
}

double spectral_radius(const Symbol& symbol) {
  if (symbol.size < 1 || std::ssize(symbol.values) != 1LL * symbol.size * symbol.size)
    throw InputError("a symbol needs size x size values");
  auto matrix = ComplexMatrix::zero(symbol.size, symbol.size);
  for (int i = 0; i < symbol.size * symbol.size; ++i)
    matrix.add(i / symbol.size, i % symbol.size, symbol.values[i]);
  return detail::spectral_radius(as_real_matrix(std::move(matrix)));
}

}  // namespace lfakit
