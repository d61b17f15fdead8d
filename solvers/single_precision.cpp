#include "solvers/single_precision.hpp"

#include <algorithm>

#include "support/linalg/dense.hpp"

namespace lfakit::detail {
namespace {

/// Those that are only operators on the cycle's own vectors.
bool has_plain_sweep(const Relaxer& relaxer, const Layout& layout) {
  if (relaxer.subspace) return false;
  if (const auto* saddle = std::get_if<SaddleScheme>(&relaxer.scheme))
    return saddle->schur_sweeps == 1 && !saddle->is_nested() && layout.parts() == 1;
  return std::holds_alternative<PatchScheme>(relaxer.scheme) ||
         std::holds_alternative<StencilScheme>(relaxer.scheme);
}

bool suits_single_precision(const Level& level) {
  // The squares in the norm of a residual must stay within 1e38.
  const auto is_moderate = [](const Entry& entry) {
    return std::abs(entry.value) > 1e-9 && std::abs(entry.value) < 1e9;
  };
  return std::all_of(level.stencil.begin(), level.stencil.end(), is_moderate) &&
         std::all_of(level.relaxers.begin(), level.relaxers.end(),
                     [&](const Relaxer& own) { return has_plain_sweep(own, level.layout); }) &&
         std::all_of(level.steps.begin(), level.steps.end(),
                     [](const LevelStep& step) { return step.polynomial.empty(); });
}

}  // namespace

bool can_run_in_single_precision(const Levels& levels) {
  const auto& plan = levels.hierarchy().levels;
  return dynamic_cast<const MeshLevels*>(&levels) != nullptr &&
         std::all_of(plan.begin(), plan.end(), suits_single_precision);
}

Precision cheapest_precision(const Levels& levels, const CycleWeights& weights, const Vector& error,
                             const History& full) {
  if (!can_run_in_single_precision(levels)) return Precision::full;
  const auto agree = [](double a, double b) { return std::abs(a - b) <= 2e-4 * a; };
  try {
    CycleRunner cycle(levels, weights, Precision::single);
    const auto own = decay(cycle, error, {0, full.iterations()}).residuals;
    if (std::equal(full.residuals.begin(), full.residuals.end(), own.begin(), own.end(), agree))
      return Precision::single;
  } catch (const Unbounded&) {  // NOLINT(bugprone-empty-catch): it has left the range
  }
  return Precision::full;
}

}  // namespace lfakit::detail
