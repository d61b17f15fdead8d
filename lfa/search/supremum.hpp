// From the peaks of a search to a supremum that can be trusted near zero.
#pragma once

#include <string>
#include <vector>

#include "lfa/search/valleys.hpp"

namespace lfakit::detail {

struct Supremum {
  std::vector<Peak> peaks;  ///< highest first; never empty
  bool limit_at_zero = false;
  std::vector<std::string> warnings{};

  [[nodiscard]] double value() const { return peaks.front().value; }
};

/// Just beside a frequency at which something is singular.
Real3 nudged(const Real3& theta, int dimension);

/// Near zero a search can climb rounding errors, the sooner the higher the operator's order. This
/// widens the domain's ball until they are gone. `subject` names the objective in warnings.
void rise_above_rounding(Supremum& result, const Objective& plain, const FrequencyDomain& domain,
                         const ValleySamples& valleys, const std::vector<Real3>& seeds,
                         const char* subject);

}  // namespace lfakit::detail
