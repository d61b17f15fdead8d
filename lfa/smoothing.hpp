
#pragma once

#include <optional>

#include "lfa/cycle_factor.hpp"

namespace lfakit::detail {

/// Searches along the edges of the low frequencies, where a function of the high frequencies jumps.
Peak highest_among_low(const LowFrequencies& low, int dimension, const Objective& objective);

/// rho(Q S) for the steps S of Hierarchy::smoothing, where Q removes the low frequencies.
class SmoothingFactor {
 public:
  /// Whether the cycle relaxes on level 0 and coarsens the mesh there.
  static bool is_defined(const Hierarchy& hierarchy);

  /// The symbol must outlive this object.
  explicit SmoothingFactor(const CycleSymbol& symbol);

  [[nodiscard]] const FrequencyDomain& domain() const { return search_.domain(); }
  [[nodiscard]] std::size_t samples() const { return search_.size(); }
  /// False if part of the search is skipped for its cost.
  [[nodiscard]] bool is_complete() const { return valleys_.is_complete; }
  [[nodiscard]] double at(const LevelWeights& weights, const Real3& theta, double floor = 0) const;
  /// The maximum over the grid if one is given, and otherwise the peaks of the search for the
  /// supremum.
  [[nodiscard]] std::vector<Peak> peaks(const LevelWeights& weights,
                                        std::optional<int> grid = {}) const;

 private:
  const CycleSymbol* symbol_;
  ValleySamples valleys_;
  FrequencySearch search_;
};

}  // namespace lfakit::detail
