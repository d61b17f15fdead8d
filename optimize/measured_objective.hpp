// What `tune` minimizes: smooth, cheap stand-ins for the measured quantities.
#pragma once

#include <atomic>

#include "optimize/weight_space.hpp"
#include "solvers/measuring.hpp"

namespace lfakit::detail {

/// Safe to share among threads. The space must outlive it.
class MeasuredObjective {
 public:
  MeasuredObjective(const Model& model, const Cycle& cycle, const MeshOptions& mesh,
                    const WeightSpace& space, const TuneOptions& options);

  [[nodiscard]] const MeshLevels& levels() const { return levels_; }
  [[nodiscard]] std::size_t evaluations() const { return evaluations_; }

  /// The logarithm of a factor per iteration, from one run with a fixed start.
  [[nodiscard]] double estimate(const Point& x) const;
  /// The same at the same cost, from the start of this number. It is not smooth, but sees slow
  /// modes that are still small after a few iterations.
  [[nodiscard]] double sample(const Point& x, int run) const;
  /// The same quantity, dearer and exact enough to choose between candidates.
  [[nodiscard]] double score(const Weights& weights) const;

 private:
  [[nodiscard]] double error_decay(CycleRunner& cycle) const;
  [[nodiscard]] double fgmres_decay(CycleRunner& cycle) const;

  MeshLevels levels_;
  const WeightSpace* space_;
  TuneOptions::Goal goal_;

  std::uint64_t seed_;
  Vector start_;
  Stopping stopping_;
  mutable std::atomic<std::size_t> evaluations_ = 0;
};

}  // namespace lfakit::detail
