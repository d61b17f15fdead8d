// From named weights to the numbers that each step uses.
#pragma once

#include <span>
#include <string>
#include <vector>
#include "method/hierarchy.hpp"

namespace lfakit::detail {

struct LevelWeights {
  double scale = 1;                  ///< of the correction from below
  std::vector<StepWeights> steps{};  ///< for each of Level::steps
};

struct CycleWeights {
  std::vector<LevelWeights> levels;
};

/// The published weights if none are given and there are such; else `weights`, made canonical.
Weights or_published(const Weights& weights, const Model& model, const Cycle& cycle);

/// Throws Unbounded if an expression has no fitting value at these weights.
CycleWeights resolve_weights(const Hierarchy& hierarchy, const Weights& weights);
/// The same from WeightTable::values.
CycleWeights weights_at(const Hierarchy& hierarchy, std::span<const double> values);

/// The weights that matter to this cycle, with their values: the free ones and those that are
/// given; with `every_level`, also those that would only follow another.
Weights weights_in_use(const Hierarchy& hierarchy, const Weights& weights,
                       bool every_level = false);

/// The given weights that cannot affect this cycle.
std::vector<std::string> unused_weights(const Hierarchy& hierarchy, const Weights& weights);

/// Those that only steps along the walls use.
std::vector<std::string> wall_weights(const Hierarchy& hierarchy);

/// Those that enter the smoothing factor.
std::vector<std::string> smoothing_weights(const Hierarchy& hierarchy);

}  // namespace lfakit::detail
