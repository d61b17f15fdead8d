// A prediction beside a measurement, and the reason for any gap.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lfakit/solver.hpp"

namespace lfakit::detail {

struct Prediction {
  std::optional<double> factor{};  ///< at `levels`; unset if even two are too large to analyze
  int levels = 2;                  ///< the cycle's own, or as many as can be analyzed in seconds
  std::optional<double> two_grid{};
  std::optional<double> on_mesh{};  ///< periodic meshes only, at the cycle's own depth
  std::vector<std::string> warnings{};
};

Prediction predict(const Model& model, const Cycle& cycle, const Weights& weights,
                   const MeshOptions& mesh);

/// One sentence: whether the two agree, and if not, whether the walls or the depth are to blame.
/// It finds that out by running the cycle without them.
std::string verdict(const Model& model, const Cycle& cycle, const Weights& weights,
                    const MeasureOptions& options, const Prediction& predicted,
                    const Measurement& measured);

}  // namespace lfakit::detail
