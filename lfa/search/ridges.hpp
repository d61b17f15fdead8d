// Peaks that are too narrow for any sampling.
//
// Where a conjugate pair of eigenvalues crosses the real axis, it is two real ones for a moment,
// and the larger stands out as a thin ridge. Off the ridge the radius gives no sign of it. But
// -(t - l1)(t - l2) is smooth through it, has a wide hill there, and is positive exactly where one
// of the pair exceeds t. So that is what is climbed.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "lfa/search/frequency_search.hpp"
#include "lfa/symbol/spectrum.hpp"

namespace lfakit::detail {

/// Ridges are looked for where the radius is at least this share of the search's floor.
inline constexpr double ridge_foot = 0.8;

/// The top of the highest ridge above `height`, given the leading eigenvalues at each sample.
std::optional<Peak> highest_ridge(const FrequencySearch& search,
                                  const std::vector<std::vector<Complex>>& spectra,
                                  const std::function<LeadingSpectrum(const Real3&)>& spectrum_at,
                                  double height);

}  // namespace lfakit::detail
