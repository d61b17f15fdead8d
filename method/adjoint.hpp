// Exact derivatives of a cycle by all its weights, from one cycle and one transposed cycle.
//
// For the error propagator E and two vectors, consider y^T E x. Perturbing N in one sweep e += N r
// changes y^T E x, to first order, by z^T dN r. Here r is the residual before that sweep in the
// cycle on x, and z is the residual before the transposed sweep in the transposed cycle with the
// right-hand side y. The transposed cycle takes the same steps in reverse, so a stack (the tape)
// pairs each r with its z.
#pragma once

#include <vector>

#include "method/recursion.hpp"

namespace lfakit::detail {

/// Numbers the weights as the cycle uses them: for each level, the scale of its correction and then
/// the weights of each step.
class WeightSlots {
 public:
  /// The hierarchy must outlive this object.
  explicit WeightSlots(const Hierarchy& hierarchy);

  [[nodiscard]] int size() const { return static_cast<int>(formulas_.size()); }
  [[nodiscard]] int of_scale(int level) const { return scales_[level]; }
  /// `weight` is an index in StepWeights.
  [[nodiscard]] int of_step(int level, int step, int weight) const {
    return steps_[level][step] + weight;
  }
  /// The formula that computes this slot's value from the named weights.
  [[nodiscard]] const Formula& formula(int slot) const { return *formulas_[slot]; }
  /// Slots that hold a constant get no derivative.
  [[nodiscard]] bool varies(int slot) const { return !formula(slot).uses().empty(); }

 private:
  std::vector<const Formula*> formulas_;
  std::vector<int> scales_;
  std::vector<std::vector<int>> steps_;
};

/// Wraps a back end of `run_cycle`, which must also have
///   residual_copy(level, equation), solution_copy(equation)
/// which return copies of the same type. See `run_with_adjoint`.
template <class Backend, class Equation, class Copy, class Visitor>
struct AdjointWalk {
  const Backend& backend;
  const CycleWeights& weights;
  std::vector<Copy>& tape;
  Visitor* visitor;  // null in the forward cycle
  // For each level being visited, the product of the correction scales of all finer levels.
  std::vector<double> scales{1};

  bool solve(int level, Equation& equation) { return backend.solve(level, equation); }

  void relax(int level, int step, Equation& equation) {
    if (visitor == nullptr) {
      tape.push_back(backend.residual_copy(level, equation));
    } else {
      visitor->sweep(level, step, scales.back(), backend.residual_copy(level, equation),
                     tape.back());
      tape.pop_back();
    }
    if (weights.levels[level].steps[step].omega != 0) backend.relax(level, step, equation);
  }

  Equation descend(int level, Equation& equation) {
    Equation coarse = backend.descend(level, equation);
    if (visitor == nullptr) return coarse;
    visitor->correction(level, scales.back(), coarse.b, tape.back());
    tape.pop_back();
    scales.push_back(scales.back() * weights.levels[level].scale);
    return coarse;
  }

  void correct(int level, double scale, Equation& coarse, Equation& equation) {
    if (visitor == nullptr)
      tape.push_back(backend.solution_copy(coarse));
    else
      scales.pop_back();
    backend.correct(level, scale, coarse, equation);
  }
};

/// Runs the cycle on `error`, which holds x with a zero right side, and then the transposed cycle
/// on `adjoint`, which starts from zero with the right side y. The derivatives of y^T E x are the
/// sums over these calls:
///   visitor.sweep(level, step, factor, z, r)     factor z^T (dN / dw) r, for each weight w
///   visitor.correction(level, factor, z, e)      factor z^T e, for the scale of that level
/// `factor` is the product of the correction scales of the finer levels. For a correction, e is the
/// coarse solution in the cycle, and z the coarse right side in the transposed cycle.
template <class Backend, class Equation, class Visitor>
void run_with_adjoint(const Hierarchy& hierarchy, const CycleWeights& weights,
                      const Backend& forward, Equation& error, const Backend& backward,
                      Equation& adjoint, Visitor& visitor) {
  using Copy = decltype(forward.solution_copy(error));
  CycleWeights every_step = weights;  // a sweep with omega = 0 does nothing, but has a derivative
  for (LevelWeights& level : every_step.levels) {
    for (StepWeights& step : level.steps) step.omega = 1;
  }
  std::vector<Copy> tape;
  AdjointWalk<Backend, Equation, Copy, Visitor> forward_walk{forward, weights, tape, nullptr};
  run_cycle(hierarchy, every_step, forward_walk, error, 0, hierarchy.shape);
  AdjointWalk<Backend, Equation, Copy, Visitor> backward_walk{backward, weights, tape, &visitor};
  run_cycle(hierarchy, every_step, backward_walk, adjoint, 0, hierarchy.shape, Order::backward);
}

}  // namespace lfakit::detail
