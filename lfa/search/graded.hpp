#pragma once

#include <vector>

#include "lfa/search/frequency_search.hpp"

namespace lfakit::detail {

/// A tensor grid that gets ever finer toward each axis, down to `least_radius`.
void add_samples_toward_axes(std::vector<FrequencySample>& samples, const FrequencyDomain& domain);

}  // namespace lfakit::detail
