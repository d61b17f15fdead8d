// The largest value of a function of the frequency: sample, then climb from the best samples.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "lfa/search/climb.hpp"
#include "lfa/symbol/symmetry.hpp"

namespace lfakit::detail {

/// The box |theta_a| <= pi / span_a, on which a function is periodic, less a ball around zero.
struct FrequencyDomain {
  int dimension = 2;
  Index3 span = ones;
  std::vector<Isometry> group{Isometry{}};  ///< the function's symmetries
  double radius = 0;  ///< of the ball; on its sphere the function stands for its limit at zero

  /// The same frequency, within the box.
  [[nodiscard]] Real3 wrapped(Real3 theta) const;
  /// The one point of the domain that stands for theta and all its images.
  [[nodiscard]] Real3 canonical(Real3 theta) const;
};

/// On no axis, diagonal or other line that a stencil is likely to favour.
inline constexpr Real3 skew_direction{0.8, 0.5, 0.33};

/// Coordinates around a frequency, in whose units a function changes about equally.
struct Chart {
  std::array<Real3, 3> steps{};  ///< those that are zero are left out
  bool on_sphere = false;        ///< the coordinates are directions, on the domain's small sphere

  /// With the same spacing along all axes: in theta times span or, on the small sphere, an angle.
  static Chart even(const Real3& theta, double spacing, const FrequencyDomain& domain);
  [[nodiscard]] Chart scaled(double factor) const;
};

struct FrequencySample {
  Real3 theta;
  Chart chart;  ///< with steps to its neighbours
  bool leads;   ///< evaluated first, to set the floor for the others
  std::vector<int> neighbours{};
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
  std::vector<Real3> seeds{};     ///< frequencies to climb from as well
  double floor = 0;               ///< peaks well under this are of no interest
  double tolerance = 1e-7;        ///< relative, on the height of a peak; 0 skips the climbing
  bool climbs_low_peaks = false;  ///< where a sample says little of the peak beside it
  /// Of starts that lie close together only the highest is climbed from, and hastily.
  bool is_hasty = false;
  bool only_seeds = false;  ///< no sample is looked at
};

class FrequencySearch {
 public:
  enum class Density { coarse, full };
  /// The `graded` samples, which count their neighbours among themselves, join the even ones.
  FrequencySearch(FrequencyDomain domain, Density density,
                  const std::vector<FrequencySample>& graded = {});

  [[nodiscard]] const FrequencyDomain& domain() const { return domain_; }
  [[nodiscard]] std::size_t size() const { return samples_.size(); }

  [[nodiscard]] const std::vector<FrequencySample>& samples() const { return samples_; }

  /// The peaks that come near the highest, highest first; empty if all are under the floor.
  [[nodiscard]] std::vector<Peak> peaks(const Objective& objective,
                                        const SearchOptions& options = {}) const;

 private:
  void add_even_samples(Density density);
  void add_graded_samples(const std::vector<FrequencySample>& graded);
  [[nodiscard]] std::vector<std::size_t> starts_among(const std::vector<Peak>& points,
                                                      double best) const;
  [[nodiscard]] std::vector<std::size_t> kept_apart(const std::vector<Peak>& points,
                                                    const std::vector<std::size_t>& starts) const;

  FrequencyDomain domain_;
  std::vector<FrequencySample> samples_;
  std::vector<std::size_t> original_;  // of each sample: the first that is an image of it
  std::size_t even_count_ = 0;
  double spacing_ = 0;
};

/// The summit within a step or so of `start`.
Peak climb_from(const Peak& start, const Chart& chart, const FrequencyDomain& domain,
                const Objective& objective, const ClimbOptions& options);

/// The distinct frequencies among 2 pi (j + shift) / count on each axis, where shift is 0 or 1/2.
std::vector<Real3> lattice_frequencies(const FrequencyDomain& domain, int count, bool midpoints);

/// The largest value on a list of frequencies.
Peak highest_on(const std::vector<Real3>& frequencies, const Objective& objective);

}  // namespace lfakit::detail
