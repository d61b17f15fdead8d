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
  /// A cheaper estimate that starts from `error`. It is not smooth, but detects slow modes that are
  /// still small after a few iterations.
  [[nodiscard]] double sample(const Point& x, const std::vector<double>& error) const;
  /// The result of a few iterations on `error`, which may be empty, plus a random vector of the
  /// same norm. A single slow mode is hidden among thousands in a random vector, but grows from one
  /// call to the next.
  [[nodiscard]] std::vector<double> next_error(const Point& x, std::vector<double> error,
                                               int run) const;
  /// The same quantity as `estimate`, at a higher cost, and accurate enough to choose between
  /// candidates.
  [[nodiscard]] double score(const Weights& weights) const;
  /// Adds the slowest modes at x, which one short run would miss, to the start vector of
  /// `estimate`. Must not be called while other threads use this object.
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
  Precision rough_ = Precision::full;  // for everything except `score`
  mutable std::atomic<std::size_t> evaluations_ = 0;
};

}  // namespace lfakit::detail
