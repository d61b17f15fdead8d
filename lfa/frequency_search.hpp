// The largest value of a function of the frequency: sample, then climb from the best samples.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "lfa/climb.hpp"
#include "lfa/symbol/symmetry.hpp"

namespace lfakit::detail {

/// The box |theta_a| <= pi / span_a, on which a function is periodic, less a ball around zero.
struct FrequencyDomain {
  int dimension = 2;
  Index3 span = ones;
  std::vector<Isometry> group{Isometry{}};  ///< the function's symmetries
  double radius = 0;  ///< of the ball; on its sphere the function stands for its limit at zero

  /// The one point of the domain that stands for theta and all its images.
  [[nodiscard]] Real3 canonical(Real3 theta) const;
};

struct Peak {
  Real3 theta{};
  double value = 0;
};

/// A value >= 0. One under `floor` may be replaced by any bound under `floor`. `sample` is the
/// index of theta among the search's own samples, if it is one, so that work on it can be kept.
using Objective =
    std::function<double(const Real3& theta, double floor, std::optional<std::size_t> sample)>;

struct SearchOptions {
  std::vector<Real3> seeds{};  ///< frequencies to climb from as well
  double floor = 0;            ///< peaks well under this are of no interest
  double tolerance = 1e-7;     ///< relative, on the height of a peak; 0 skips the climbing
};

class FrequencySearch {
 public:
  enum class Density { coarse, full };
  FrequencySearch(FrequencyDomain domain, Density density);

  [[nodiscard]] const FrequencyDomain& domain() const { return domain_; }
  [[nodiscard]] std::size_t size() const { return samples_.size(); }

  struct Sample {
    Real3 theta;
    double spacing;  ///< to its neighbours, in theta times span
    bool leads;      ///< evaluated first, to set the floor for the others
    std::vector<int> neighbours{};
  };
  [[nodiscard]] const std::vector<Sample>& samples() const { return samples_; }

  /// The peaks that come near the highest, highest first; empty if all are under the floor.
  [[nodiscard]] std::vector<Peak> peaks(const Objective& objective,
                                        const SearchOptions& options = {}) const;

 private:
  FrequencyDomain domain_;
  std::vector<Sample> samples_;
  double spacing_;
};

/// The summit near `start`: in the box or, from a point on the small sphere, over the directions.
Peak climb_from(const Peak& start, double spacing, const FrequencyDomain& domain,
                const Objective& objective, const ClimbOptions& options);

/// The distinct frequencies among 2 pi (j + shift) / count on each axis, where shift is 0 or 1/2.
std::vector<Real3> lattice_frequencies(const FrequencyDomain& domain, int count, bool midpoints);

/// The largest value on a list of frequencies.
Peak highest_on(const std::vector<Real3>& frequencies, const Objective& objective);

}  // namespace lfakit::detail
