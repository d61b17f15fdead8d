// From named weights to the numbers that each step uses.
#pragma once

#include <span>
#include <string>
#include <vector>
#include "method/hierarchy.hpp"

namespace lfakit::detail {

struct LevelWeights {
  double scale = 1;                  ///< multiplies the coarse-grid correction
  std::vector<StepWeights> steps{};  ///< for each of Level::steps
};

struct CycleWeights {
  std::vector<LevelWeights> levels;
};

/// The published weights, if `weights` is empty and the paper has weights for this cycle. Otherwise
/// `weights`, made canonical.
Weights or_published(const Weights& weights, const Model& model, const Cycle& cycle);

/// Throws Unbounded if a formula is not finite at these weights, or an alpha is not positive.
CycleWeights resolve_weights(const Hierarchy& hierarchy, const Weights& weights);
/// Like `resolve_weights`, for the result of WeightTable::values.
CycleWeights weights_at(const Hierarchy& hierarchy, std::span<const double> values);

/// The free or given weights that affect this cycle, with their values. With `every_level`, also
/// the weights that merely default to another weight.
Weights weights_in_use(const Hierarchy& hierarchy, const Weights& weights,
                       bool every_level = false);

/// The given weights that cannot affect this cycle.
std::vector<std::string> unused_weights(const Hierarchy& hierarchy, const Weights& weights);

/// The weights that only steps along the walls use.
std::vector<std::string> wall_weights(const Hierarchy& hierarchy);

/// The weights that enter the smoothing factor.
std::vector<std::string> smoothing_weights(const Hierarchy& hierarchy);

}  // namespace lfakit::detail
