// A prediction beside a measurement, and the reason for any gap.
#pragma once

#include <optional>
#include <string>
#include <vector>
#include "lfakit/solver.hpp"

namespace lfakit {

struct Prediction {
  std::optional<double> factor{};  ///< at `levels`; unset if even two are too large to analyze
  int levels = 2;                  ///< the cycle's own, or as many as can be analyzed in seconds
  std::optional<double> two_grid{};
  std::optional<double> on_mesh{};  ///< periodic meshes only, at the cycle's own depth
  std::vector<std::string> warnings{};
  std::optional<WallAnalysis> walls{};  ///< only if the measurement is worse than `factor`
};

struct Validation {
  Prediction predicted{};
  Measurement measured{};
  /// Whether the two agree. It blames the walls or the depth only after a run without them.
  std::string verdict{};
};

Validation validate(const Model& model, const Cycle& cycle, const Weights& weights,
                    const MeasureOptions& options = {});

/// The same for a measurement that another solver made with these options.
Validation validate(const Model& model, const Cycle& cycle, const Weights& weights,
                    const MeasureOptions& options, Measurement measured);

}  // namespace lfakit
