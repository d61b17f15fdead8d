// A prediction beside a measurement, and the reason for any gap.
#pragma once

#include <optional>
#include <string>
#include <vector>
#include "lfakit/solver.hpp"

namespace lfakit {

struct Prediction {
  /// At `levels`; unset if even two levels are too large to analyze.
  std::optional<double> factor{};
  int levels = 2;  ///< the cycle's levels, or as many as can be analyzed in seconds
  std::optional<double> two_grid{};
  std::optional<double> on_mesh{};  ///< periodic meshes only, with all the levels of the cycle
  std::vector<std::string> warnings{};
  std::optional<WallAnalysis> walls{};  ///< only if the measurement is worse than `factor`
};

struct Validation {
  Prediction predicted{};
  Measurement measured{};
  /// Whether prediction and measurement agree. A gap is attributed to the walls or to the number of
  /// levels only after a run that excludes that cause.
  std::string verdict{};
};

Validation validate(const Model& model, const Cycle& cycle, const Weights& weights,
                    const MeasureOptions& options = {});

/// Validates against a measurement that another solver made with these options.
Validation validate(const Model& model, const Cycle& cycle, const Weights& weights,
                    const MeasureOptions& options, Measurement measured);

}  // namespace lfakit
