// The factor of one strip: the largest spectral radius over the frequencies along its walls.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "lfa/search/frequency_search.hpp"
#include "lfa/walls/strip_spectrum.hpp"
#include "lfa/walls/wall_plan.hpp"

namespace lfakit::detail {

/// Safe to share among threads.
class StripFactor {
 public:
  /// `sparse` is a few samples, `dense` four times as many, and `refined` climbs from the dense
  /// samples.
  enum class Sampling { sparse, dense, refined };

  /// The hierarchy should be in natural units.
  StripFactor(const Model& model, Hierarchy hierarchy, PlannedStrip plan,
              const Symmetries& symmetries, Accuracy accuracy);

  /// As PlannedStrip::with_width; null if there is none.
  [[nodiscard]] std::shared_ptr<const StripFactor> with_width(int most) const;

  [[nodiscard]] const PlannedStrip& plan() const { return plan_; }
  [[nodiscard]] const Strip& strip() const { return strip_; }
  [[nodiscard]] Accuracy accuracy() const { return accuracy_; }
  [[nodiscard]] std::size_t evaluations() const { return evaluations_; }

  /// The symbol is periodic in theta[axis], and this is half of the period.
  [[nodiscard]] double highest_frequency(int axis) const;
  /// The small frequency that stands for the limit at zero.
  [[nodiscard]] double lowest_frequency() const;

  /// Symbols are cached for the next set of weights, up to a memory limit.
  [[nodiscard]] std::shared_ptr<const StripSymbol> symbol(const Real3& theta) const;
  [[nodiscard]] double at(const CycleWeights& weights, const Real3& theta, double floor = 0) const;

  /// The local maxima among the samples and the seeds, highest first; never empty.
  [[nodiscard]] std::vector<Peak> peaks(const CycleWeights& weights, Sampling sampling,
                                        const std::vector<Real3>& seeds = {}) const;

 private:
  [[nodiscard]] std::vector<Real3> samples(int intervals) const;
  [[nodiscard]] std::vector<Peak> evaluated(const CycleWeights& weights,
                                            const std::vector<Real3>& thetas, double floor) const;
  [[nodiscard]] Peak refined(const CycleWeights& weights, Peak peak, int intervals) const;

  Model model_;
  Symmetries symmetries_;
  PlannedStrip plan_;
  Strip strip_;
  Accuracy accuracy_;
  bool is_mirrored_ = true;  // the second frequency need not change sign
  bool is_swapped_ = false;  // the second frequency need not exceed the first
  mutable std::mutex mutex_;
  mutable std::map<Real3, std::shared_ptr<const StripSymbol>> symbols_;
  mutable std::atomic<std::size_t> evaluations_ = 0;
};

using StripFactors = std::vector<std::shared_ptr<const StripFactor>>;

/// For cells of size 1 / cells.
StripFactors strip_factors(const Model& model, const Cycle& cycle, const Boundaries& boundary,
                           int cells, const Symmetries& symmetries, WallScope scope);

}  // namespace lfakit::detail
