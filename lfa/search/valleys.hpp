// Samples for peaks whose width goes with a coefficient: across a flow, along a weak diffusion, or
// where a small term takes over near zero.
#pragma once

#include <optional>
#include <vector>

#include "lfa/search/terrain.hpp"

namespace lfakit::detail {

struct ValleySamples {
  /// Graded from the floor of each valley outwards, and along it towards zero. Empty if the plain
  /// samples resolve the operator.
  std::vector<FrequencySample> full{};
  std::vector<FrequencySample> coarse{};  ///< every other one along each axis
  /// Within this distance of zero the operator looks the same on all scales.
  std::optional<double> radius{};
  std::optional<Real3> pole{};  ///< just beside a curve on which the operator is singular
  bool is_complete = true;      ///< false: some were left out for their cost
};

/// As close to zero as is ever looked: a mesh of a million cells across has no lower frequency.
inline constexpr double least_radius = 1e-6;

/// For an operator of this size. Beyond `most_samples`, they are thinned.
ValleySamples sample_valleys(const DeterminantAt& determinant_at, const FrequencyDomain& domain,
                             int size, std::size_t most_samples);

}  // namespace lfakit::detail
