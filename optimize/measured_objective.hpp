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

  [[nodiscard]] const Levels& levels() const { return *levels_; }
  [[nodiscard]] std::size_t evaluations() const { return evaluations_; }

  /// The logarithm of a factor per iteration, from one run with a fixed start.
  [[nodiscard]] double estimate(const Point& x) const;
  /// The same for less, from `error`. It is not smooth, but sees slow modes that are still small
  /// after a few iterations.
  [[nodiscard]] double sample(const Point& x, const std::vector<double>& error) const;
  /// What a few iterations leave of `error`, which may be empty, plus a random vector of the same
  /// size. A lone slow mode hides among thousands in a random vector, but grows from one such error
  /// to the next.
  [[nodiscard]] std::vector<double> next_error(const Point& x, std::vector<double> error,
                                               int run) const;
  /// The same quantity, dearer and exact enough to choose between candidates.
  [[nodiscard]] double score(const Weights& weights) const;
  /// Adds to the start of `estimate` what is slowest at x, which one short run would overlook.
  /// Not while others use this object.
  void stress_slow_modes(const Point& x);

 private:
  [[nodiscard]] CycleRunner rough_cycle(const Point& x) const;
  double reduce(CycleRunner& cycle, Vector& error) const;
  [[nodiscard]] double error_decay(CycleRunner& cycle) const;
  [[nodiscard]] double fgmres_decay(CycleRunner& cycle) const;

  std::unique_ptr<Levels> levels_;
  const WeightSpace* space_;
  TuneOptions::Goal goal_;

  std::uint64_t seed_;
  Vector start_;
  Stopping stopping_;
  Precision rough_ = Precision::full;  // of all but the score
  mutable std::atomic<std::size_t> evaluations_ = 0;
};

}  // namespace lfakit::detail
