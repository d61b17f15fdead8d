#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "lfa/symbol/cycle_symbol.hpp"
#include "lfa/walls/strip_factor.hpp"
#include "report/plots.hpp"
#include "report/typeset.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

Real3 theta_of(const WallFactor& part) {
  Real3 theta{};
  std::copy(part.theta.begin(), part.theta.end(), theta.begin());
  return theta;
}

/// Along the first axis of the walls, through the strip's worst frequency.
Points factor_curve(const StripFactor& strip, const CycleWeights& weights, const Real3& worst) {
  const int count = strip.strip().size() < 2000 ? 32 : 12;
  const int axis = strip.plan().axes_along.front();
  Points curve(count + 1);
  parallel_for(curve.size(), [&](std::size_t i) {
    Real3 theta = worst;
    theta[axis] = std::max(strip.highest_frequency(axis) * static_cast<double>(i) / count,
                           strip.lowest_frequency());
    curve[i] = {theta[axis], strip.at(weights, theta)};
  });
  return curve;
}

std::optional<Panel> frequency_panel(const StripFactors& strips, const CycleWeights& weights,
                                     double interior, const WallAnalysis& walls) {
  double edge = 0;
  for (const auto& strip : strips) {
    if (!strip->plan().axes_along.empty())
      edge = std::max(edge, strip->highest_frequency(strip->plan().axes_along.front()));
  }
  if (edge == 0) return {};
  Panel panel("Factor between walls", {"θ along the walls", 0, edge, Axis::Scale::multiples_of_pi},
              {"spectral radius", 0, 1.08 * std::max(walls.factor, 1e-3)});
  for (std::size_t k = 0; k < strips.size(); ++k) {
    const WallFactor& part = walls.parts[k];
    panel.line(strips[k]->plan().axes_along.empty()
                   ? Points{{0, part.factor}, {edge, part.factor}}
                   : factor_curve(*strips[k], weights, theta_of(part)),
               static_cast<int>(k % 3), part.name + ", " + typeset_factor(part.factor));
  }
  panel.line({{0, interior}, {edge, interior}}, 3, "interior, " + typeset_factor(interior));
  return panel;
}

/// At each unknown of a block, over all harmonics; each field's largest is 1.
std::vector<double> amplitudes(const Strip& strip, const std::vector<Complex>& mode) {
  const auto& sites = strip.sites();
  const Layout& layout = strip.space().grid().layout();
  std::vector<double> sizes(sites.size());
  for (std::size_t i = 0; i < mode.size(); ++i)
    sizes[i % sites.size()] = std::hypot(sizes[i % sites.size()], std::abs(mode[i]));
  std::vector<double> largest(layout.fields().size());
  for (std::size_t i = 0; i < sites.size(); ++i) {
    double& own = largest[layout[sites[i].point].field];
    own = std::max(own, sizes[i]);
  }
  // A field that the mode does not touch stays flat.
  const double noise = 1e-6 * *std::max_element(largest.begin(), largest.end()) + 1e-300;
  for (std::size_t i = 0; i < sites.size(); ++i)
    sizes[i] /= std::max(largest[layout[sites[i].point].field], noise);
  return sizes;
}

Panel mode_panel(const StripFactor& factor, const CycleWeights& weights, const WallFactor& part) {
  const Strip& strip = factor.strip();
  const auto symbol = factor.symbol(theta_of(part));
  const auto modes = leading_modes({*symbol, weights}, Accuracy::fine, 1);
  const auto sizes =
      amplitudes(strip, modes.empty() ? std::vector<Complex>() : modes.front().right);
  const Grid& grid = strip.space().grid();
  const Layout& layout = grid.layout();
  std::vector<int> across;
  for (int axis = 0; axis < layout.dimension(); ++axis) {
    if (!grid.domain().is_periodic(axis)) across.push_back(axis);
  }
  const auto axis_of = [&](int k) {
    return Axis{axis_names[across[k]] + ", in cells", 0, 1.0 * part.cells};
  };
  const auto position = [&](std::size_t i, int k) {
    return layout.tile()[across[k]] * layout.position(strip.sites()[i])[across[k]];
  };
  const std::string title = "Slowest mode, " + typeset_factor(part.factor);
  if (across.size() > 1) {  // the largest in each cell, and over any third axis
    Raster raster{part.cells, part.cells,
                  std::vector<double>(static_cast<std::size_t>(part.cells) * part.cells)};
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      const auto cell = [&](int k) {
        return std::min(static_cast<int>(position(i, k)), part.cells - 1);
      };
      double& value = raster.values[cell(1) * part.cells + cell(0)];
      value = std::max(value, sizes[i]);
    }
    Panel panel(title, axis_of(0), axis_of(1));
    panel.map(raster, "relative size", INFINITY);
    return panel;
  }
  std::vector<std::map<double, double>> profiles(layout.fields().size());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    double& value = profiles[layout[strip.sites()[i].point].field][position(i, 0)];
    value = std::max(value, sizes[i]);
  }
  Panel panel(title, axis_of(0), {"relative size", 0, 1.08});
  for (std::size_t field = 0; field < profiles.size(); ++field) {
    Points curve;
    for (const auto& [x, size] : profiles[field]) curve.push_back({x, size});
    panel.line(curve, static_cast<int>(field % 4), layout.fields()[field].name);
  }
  return panel;
}

}  // namespace

std::vector<Panel> wall_panels(const Model& model, const Cycle& cycle, const Weights& weights,
                               const AnalysisOptions& options, const Analysis& analysis) {
  if (!analysis.walls) return {};
  const WallAnalysis& walls = *analysis.walls;
  const CycleSymbol symbol(analyzable_hierarchy(model, cycle, options.cells));
  const CycleWeights resolved = resolve_weights(symbol.hierarchy(), weights);
  auto strips = strip_factors(model, cycle, options.boundary, options.cells, symbol.symmetries(),
                              WallScope::whole);
  for (std::size_t k = 0; k < strips.size(); ++k) {
    if (strips[k]->plan().width != walls.parts[k].cells)
      strips[k] = strips[k]->with_width(walls.parts[k].cells);
  }
  std::vector<Panel> panels;
  if (auto panel = frequency_panel(strips, resolved, analysis.factor, walls))
    panels.push_back(*std::move(panel));
  const auto slowest =
      std::max_element(walls.parts.begin(), walls.parts.end(), [&](const auto& a, const auto& b) {
        return std::pair(a.name == walls.limit, a.factor) <
               std::pair(b.name == walls.limit, b.factor);
      });
  panels.push_back(mode_panel(*strips[slowest - walls.parts.begin()], resolved, *slowest));
  return panels;
}

}  // namespace lfakit::app
