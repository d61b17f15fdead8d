// The maximum of a function of the frequency: sample the function, then run a local maximization (a
// climb) from each of the best samples.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "lfa/search/climb.hpp"
#include "lfa/symbol/symmetry.hpp"

namespace lfakit::detail {

/// The box |theta_a| <= pi / span_a, on which a function is periodic, minus a ball around zero.
struct FrequencyDomain {
  int dimension = 2;
  Index3 span = ones;
  std::vector<Isometry> group{Isometry{}};  ///< the function's symmetries
  double radius = 0;  ///< the radius of the ball; values on its surface stand for the limit at zero

  /// The equivalent frequency within the box.
  [[nodiscard]] Real3 wrapped(Real3 theta) const;
  /// The unique representative in the domain of theta and its images under the symmetries.
  [[nodiscard]] Real3 canonical(Real3 theta) const;
};

/// A generic direction: on no axis, diagonal or other line that is likely to be special for a
/// stencil.
inline constexpr Real3 skew_direction{0.8, 0.5, 0.33};

/// Local coordinates around a frequency, scaled so that a function changes about equally along
/// each.
struct Chart {
  std::array<Real3, 3> steps{};  ///< zero steps are ignored
  bool on_sphere = false;        ///< move on the surface of the ball around zero

  /// A chart with the same spacing along all axes. The spacing is measured in theta times span, or
  /// is an angle on the surface of the ball around zero.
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

/// Returns a value >= 0. A value below `floor` may be replaced by any bound below `floor`. If theta
/// is a sample of the search, `sample` is its index, so that work can be cached.
using Objective =
    std::function<double(const Real3& theta, double floor, std::optional<std::size_t> sample)>;

struct SearchOptions {
  std::vector<Real3> seeds{};     ///< frequencies to climb from as well
  double floor = 0;               ///< peaks well under this are of no interest
  double tolerance = 1e-7;        ///< relative, on the height of a peak; 0 skips the climbing
  bool climbs_low_peaks = false;  ///< also climb from samples far below the best
  /// Climb only from the highest of several nearby starts, and with ClimbOptions::stops_early.
  bool shortens_climbs = false;
  bool only_seeds = false;  ///< evaluate the seeds, and none of the samples
};

class FrequencySearch {
 public:
  enum class Density { coarse, full };
  /// The `graded` samples are added to the uniform samples. Their neighbours are indices into
  /// `graded`.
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
  std::vector<std::size_t> original_;  // for each sample, the first sample equivalent to it
  std::size_t even_count_ = 0;
  double spacing_ = 0;
};

/// The local maximum within a step or so of `start`.
Peak climb_from(const Peak& start, const Chart& chart, const FrequencyDomain& domain,
                const Objective& objective, const ClimbOptions& options);

/// The distinct frequencies among 2 pi (j + shift) / count on each axis, where shift is 0 or 1/2.
std::vector<Real3> lattice_frequencies(const FrequencyDomain& domain, int count, bool midpoints);

/// The largest value on a list of frequencies.
Peak highest_on(const std::vector<Real3>& frequencies, const Objective& objective);

}  // namespace lfakit::detail
