// Frequencies at which the coarsest operator alone shows that the factor may be large.
#pragma once

#include <optional>
#include <vector>

#include "lfa/frequency_search.hpp"

namespace lfakit::detail {

/// Directions in which it is far weaker than in others: across a flow, or along a weak diffusion.
/// The factor can have a ridge there that is too narrow for any sampling.
std::vector<Real3> weak_directions(const Level& coarsest, FrequencyDomain domain);

/// Just beside a frequency at which its determinant changes sign, as an indefinite operator's does.
/// The coarse correction has a pole there, however faint it is at the samples.
std::optional<Real3> beside_pole(const Level& coarsest, FrequencyDomain domain);

}  // namespace lfakit::detail
