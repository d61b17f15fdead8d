#include "solvers/single_precision.hpp"

#include <algorithm>

#include "support/linalg/dense.hpp"

namespace lfakit::detail {
namespace {

bool suits_single_precision(const Level& level, const std::vector<StepSmoother>& smoothers) {
  // The squares in the norm of a residual must stay within 1e38.
  const auto is_moderate = [](const Entry& entry) {
    return std::abs(entry.value) > 1e-9 && std::abs(entry.value) < 1e9;
  };
  const auto allows = [](const StepSmoother& step) {
    return step.allows_any_precision || !step.smoother;
  };
  return std::all_of(level.stencil.begin(), level.stencil.end(), is_moderate) &&
         std::all_of(smoothers.begin(), smoothers.end(), allows);
}

}  // namespace

bool can_run_in_single_precision(const Levels& levels) {
  const auto& plan = levels.hierarchy().levels;
  for (int level = 0; level < std::ssize(plan); ++level) {
    if (!suits_single_precision(plan[level], levels.level(level).smoothers)) return false;
  }
  return dynamic_cast<const MeshLevels*>(&levels) != nullptr;
}

Precision cheapest_precision(const Levels& levels, const CycleWeights& weights, const Vector& error,
                             const History& full) {
  if (!can_run_in_single_precision(levels)) return Precision::full;
  const auto agree = [](double a, double b) { return std::abs(a - b) <= 2e-4 * a; };
  try {
    CycleRunner cycle(levels, weights, Precision::single);
    const auto single_residuals = decay(cycle, error, {0, full.iterations()}).residuals;
    if (std::equal(full.residuals.begin(), full.residuals.end(), single_residuals.begin(),
                   single_residuals.end(), agree))
      return Precision::single;
  } catch (const Unbounded&) {  // NOLINT(bugprone-empty-catch): single precision overflowed
  }
  return Precision::full;
}

}  // namespace lfakit::detail
