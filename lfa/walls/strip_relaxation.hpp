// Evaluates the expression of a sweep on a strip, as the map N of x += N (b - K x).
#pragma once

#include <deque>
#include <functional>

#include "lfa/walls/strip_map.hpp"
#include "method/weights/weights.hpp"

namespace lfakit::detail {

/// Every space and stencil of one strip. Their addresses never change.
struct StripParts {
  std::deque<StripSpace> spaces{};
  std::deque<StripStencil> stencils{};
  std::vector<std::shared_ptr<const void>> owners{};  ///< of the grids of subspaces

  /// Returns the index of the new stencil.
  std::size_t add(const Rows& rows, const StripSpace& out, const StripSpace& in) {
    stencils.emplace_back(rows, out, in);
    return stencils.size() - 1;
  }
};

/// The stencils at one frequency.
struct StripOperators {
  std::vector<StripOperator> all;
  int width;

  const StripMap& operator[](std::size_t index) const { return all[index].map(); }
};

/// N, and dN / dw for the index of a weight in StepWeights. Derivatives have no transpose.
struct StripSweep {
  StripMap map;
  std::function<StripMap(int weight)> derivative;
};

/// A sweep is built in two stages: a StripRelaxer binds the frequency, and the resulting
/// WeightedSweep binds the weights.
using WeightedSweep = std::function<StripSweep(const StepWeights&)>;
using StripRelaxer = std::function<WeightedSweep(const StripOperators&)>;

/// Adds the stencils that the relaxer needs to `parts`. `op` is the index of the stencil of `rows`.
StripRelaxer strip_step(const Relaxer& relaxer, const Rows& rows, std::size_t op,
                        StripParts& parts);

}  // namespace lfakit::detail
