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

/// A frequency close to theta, for use when an operator is singular at theta.
Real3 nudged(const Real3& theta, int dimension);

/// Near zero a search can mistake rounding errors for peaks, especially for operators of high
/// order. This widens the excluded ball around zero until those errors are gone. `subject` names
/// the objective in warnings.
void rise_above_rounding(Supremum& result, const Objective& plain, const FrequencyDomain& domain,
                         const ValleySamples& valleys, const std::vector<Real3>& seeds,
                         const char* subject);

}  // namespace lfakit::detail
