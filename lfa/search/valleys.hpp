// Samples for peaks whose width depends on a coefficient: across a flow, along a weak diffusion, or
// where a small term takes over near zero.
#pragma once

#include <optional>
#include <vector>

#include "lfa/search/determinant_map.hpp"

namespace lfakit::detail {

struct ValleySamples {
  /// Graded from the floor of each valley outwards, and along it towards zero. Empty if the uniform
  /// samples resolve the operator.
  std::vector<FrequencySample> full{};
  std::vector<FrequencySample> coarse{};  ///< every other sample along each axis
  /// Within this distance of zero the operator looks the same on all scales.
  std::optional<double> radius{};
  std::optional<Real3> pole{};  ///< just beside a curve on which the operator is singular
  bool is_complete = true;      ///< false: samples were left out to save time
};

/// The smallest |theta| that is sampled: a mesh of a million cells across has no lower frequency.
inline constexpr double least_radius = 1e-6;

/// `size` is the order of the operator's symbol. If there would be more than `most_samples`
/// samples, they are thinned.
ValleySamples sample_valleys(const DeterminantAt& determinant_at, const FrequencyDomain& domain,
                             int size, std::size_t most_samples);

}  // namespace lfakit::detail
