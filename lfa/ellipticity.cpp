#include "lfa/ellipticity.hpp"

#include <algorithm>

#include "lfa/search/frequency_search.hpp"
#include "lfa/smoothing.hpp"
#include "lfa/symbol/cycle_symbol.hpp"
#include "support/linalg/elimination.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

std::optional<double> h_ellipticity(const Model& model, const Hierarchy& hierarchy, int cells,
                                    std::optional<int> grid) {
  if (model.data().period != ones || hierarchy.low.subdivision != ones ||
      hierarchy.lowers_degree_first)
    return {};
  const LevelOperator& finest = hierarchy.levels[0];
  const LevelOperator level =
      finest.span() == ones ? finest : finest_level(model, mesh_size(cells));
  const StencilSymbol symbol(level.stencil, level);
  const Index3& coarsening = hierarchy.coarsening;
  const Symmetries symmetries = find_symmetries(symbol, level.layout, coarsening);

  const bool is_box = hierarchy.low.is_box();
  // Logarithms, since determinants themselves may overflow.
  struct Extremes {
    double smallest_high, largest;
  };
  const auto among_aliases = [&](const Real3& theta) {
    const auto aliases = with_aliases({&theta, 1}, coarsening, coarsening);
    std::vector<double> logs;
    if (const int size = level.layout.size(); level.layout.parts() == 2) {
      for (const Real3& alias : aliases)
        logs.push_back(determinant(folded_parts(symbol.at(alias), size), size / 2).log_size);
    } else {
      logs = log_determinants(symbol.on(aliases, symmetries.arithmetic));
      for (double& each : logs) each /= symmetries.arithmetic.width();
    }
    Extremes extremes{INFINITY, *std::max_element(logs.begin(), logs.end())};
    for (std::size_t k = 0; k < logs.size(); ++k) {
      if (is_box ? k > 0 : !hierarchy.low.contains(aliases[k]))
        extremes.smallest_high = std::min(extremes.smallest_high, logs[k]);
    }
    return extremes;
  };
  // A complex symbol may differ at theta and -theta.
  const FrequencyDomain low{
      model.dimension(), coarsening,
      is_box && level.layout.parts() == 1 ? symmetries.group : FrequencyDomain().group};
  const double typical = among_aliases({0.31, 0.17, 0.23}).largest;
  if (!std::isfinite(typical)) return 0.0;

  std::vector<Real3> frequencies;
  if (grid) {
    frequencies = lattice_frequencies(low, *grid, true);
  } else {
    const FrequencySearch search(low, FrequencySearch::Density::coarse);
    const auto size = [&](const Real3& theta, double, auto) {
      return std::exp(among_aliases(theta).largest - typical);
    };
    const auto smallness = [&](const Real3& theta, double, auto) {
      return 1 / (std::exp(among_aliases(theta).smallest_high - typical) + 1e-6);
    };
    frequencies = {search.peaks(size).front().theta, search.peaks(smallness).front().theta};
    if (!is_box)
      frequencies.push_back(highest_among_low(hierarchy.low, model.dimension(), smallness).theta);
  }
  constexpr std::size_t batch = 64;
  std::vector<Extremes> found(frequencies.size());
  parallel_for((found.size() + batch - 1) / batch, [&](std::size_t k) {
    for (std::size_t i = k * batch; i < std::min((k + 1) * batch, found.size()); ++i)
      found[i] = among_aliases(frequencies[i]);
  });
  Extremes all = found.front();
  for (const Extremes& extremes : found)
    all = {std::min(all.smallest_high, extremes.smallest_high),
           std::max(all.largest, extremes.largest)};
  return std::isfinite(all.largest) ? std::exp(all.smallest_high - all.largest) : 0;
}

}  // namespace lfakit::detail
