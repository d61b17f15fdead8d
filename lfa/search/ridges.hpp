// Peaks that are too narrow for any sampling.
//
// Where a conjugate pair of eigenvalues crosses the real axis, it is two real ones for a moment,
// and the larger stands out as a thin ridge. Off the ridge the radius gives no sign of it. But
// -(t - l1)(t - l2) is smooth through it, has a wide hill there, and is positive exactly where one
// of the pair exceeds t. So that is what is climbed.
//
// The peak of one eigenvalue may also hide between two samples on the slope of another.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "lfa/search/frequency_search.hpp"
#include "lfa/symbol/spectrum.hpp"

namespace lfakit::detail {

/// With the arguments of an Objective.
using SpectrumAt =
    std::function<LeadingSpectrum(const Real3& theta, double floor, std::optional<std::size_t>)>;

/// The peaks of a spectral radius. The top of the highest ridge or hidden peak comes first if it
/// exceeds the other peaks.
std::vector<Peak> peaks_and_ridges(const FrequencySearch& search, const Objective& radius,
                                   const SpectrumAt& spectrum_at, const std::vector<Real3>& seeds);

}  // namespace lfakit::detail
