#include "lfa/walls/wall_analysis.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/progress.hpp"

namespace lfakit::detail {

WallAnalysis analyze_walls(const StripFactors& strips, const CycleWeights& weights, double interior,
                           const Symmetries& symmetries, int cells,
                           std::vector<std::string>& warnings) {
  WallAnalysis result{interior, "interior"};
  Progress progress("strip", strips.size());
  for (const auto& strip : strips) {
    const Peak peak = strip->peaks(weights, StripFactor::Sampling::refined).front();
    const int dimension = strip->strip().hierarchy().dimension();
    result.parts.push_back({strip->plan().name,
                            peak.value,
                            {peak.theta.begin(), peak.theta.begin() + dimension},
                            strip->plan().width});
    result.factor = std::max(result.factor, peak.value);
    progress.advance();
  }
  // Each part also has the modes of those before it, to within this.
  const double near = result.factor - std::max(0.003, 0.02 * result.factor);
  const auto limit = std::find_if(result.parts.begin(), result.parts.end(),
                                  [&](const WallFactor& part) { return part.factor >= near; });
  if (interior < near) result.limit = limit->name;

  // Without a mirror symmetry, errors drift towards a wall and leave through it. With one, the box
  // falls short only by what its size explains.
  const WallFactor& enclosed = result.parts.back();
  const bool drifts = !symmetries.arithmetic.is_real();
  if (enclosed.factor < result.factor - (drifts ? 0.02 : std::max(0.05, 0.15 * result.factor))) {
    warnings.push_back(fmt::format(
        "between walls {} cells apart the factor is only {:.3f}, as when a cycle is far from "
        "normal "
        "(with a flow, or a sweep in one direction) or its slowest modes are longer than that. A "
        "large mesh converges at about {:.3f} for many iterations, but its `rho_asymptotic` may be "
        "lower",
        enclosed.cells, enclosed.factor, result.factor));
  }
  const auto widest =
      std::max_element(result.parts.begin(), result.parts.end(),
                       [](const auto& a, const auto& b) { return a.cells < b.cells; });
  if (widest->cells > cells) {
    warnings.push_back(
        fmt::format("the factor with walls is for a box of {} cells or more; one of {} may differ",
                    widest->cells, cells));
  }
  return result;
}

}  // namespace lfakit::detail
