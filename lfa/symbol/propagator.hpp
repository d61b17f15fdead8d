#pragma once

#include <optional>
#include <vector>

#include "lfa/symbol/cycle_symbol.hpp"
#include "lfa/symbol/split_symbol.hpp"
#include "method/adjoint.hpp"

namespace lfakit::detail {

/// The error propagator E of a cycle, on the harmonics of one frequency. It is never formed unless
/// asked for: applying it runs the cycle itself, with block-diagonal symbols for operators.
class Propagator {
 public:
  /// The hierarchy must outlive this object.
  Propagator(const Hierarchy& hierarchy, FrequencySymbols symbols, const CycleWeights& weights);

  /// The number of real rows.
  [[nodiscard]] int size() const { return symbols_->front().op.height(); }
  [[nodiscard]] int block_size() const { return symbols_->front().op.rows(); }

  /// E x, for the columns of x.
  [[nodiscard]] Blocks apply(Blocks x) const;
  [[nodiscard]] Blocks matrix() const;
  /// E as a block diagonal plus low-rank terms, if a few dozen matrix-vector products repay the
  /// cost of forming it.
  [[nodiscard]] std::optional<SplitSymbol> split() const;

  /// A propagator whose `apply` gives E^T x.
  [[nodiscard]] Propagator transposed() const;

  /// For each column x of `right` and the same column y of `left`, the derivatives of y^T E x with
  /// respect to the weights, indexed by slot.
  [[nodiscard]] std::vector<std::vector<double>> gradients(const Blocks& left, const Blocks& right,
                                                           const WeightSlots& slots) const;

 private:
  /// K x = b on one level. An empty x or b is zero.
  struct Equation {
    Blocks x, b;
  };
  struct Backend;
  struct Splitter;
  struct Differentiator;

  [[nodiscard]] Blocks residual(int level, const Equation& equation) const;

  const Hierarchy* hierarchy_;
  FrequencySymbols symbols_;
  CycleWeights weights_;
  std::vector<std::vector<Blocks>> steps_;  // N on each level; empty if the step does nothing
  bool reversed_ = false;
};

}  // namespace lfakit::detail
