#pragma once

#include <vector>

#include "lfa/symbol/cycle_symbol.hpp"

namespace lfakit::detail {

/// The error propagator E of a cycle, on the harmonics of one frequency. It is never formed unless
/// asked for: applying it runs the cycle itself, with block-diagonal symbols for operators.
class Propagator {
 public:
  /// The hierarchy must outlive this object.
  Propagator(const Hierarchy& hierarchy, FrequencySymbols symbols, const CycleWeights& weights);

  /// Recomputes the relaxations of only those levels whose weights change.
  void set_weights(const CycleWeights& weights);

  /// Real rows.
  [[nodiscard]] int size() const { return symbols_->front().op.height(); }
  [[nodiscard]] int block_size() const { return symbols_->front().op.rows(); }

  /// E x, for the columns of x.
  [[nodiscard]] Blocks apply(Blocks x) const;
  [[nodiscard]] Blocks matrix() const;

  /// Something whose `apply` gives E^T x. Its weights cannot be changed.
  [[nodiscard]] Propagator transposed() const;

 private:
  /// One cycle on K x = b. An empty x or b is zero.
  void cycle(int level, Shape shape, Blocks& x, const Blocks& b) const;
  void relax(int level, int sweeps, Blocks& x, const Blocks& b) const;
  [[nodiscard]] Blocks residual(int level, const Blocks& x, const Blocks& b) const;

  const Hierarchy* hierarchy_;
  FrequencySymbols symbols_;
  CycleWeights weights_;
  std::vector<Blocks> relaxations_;
  bool reversed_ = false;
};

}  // namespace lfakit::detail
