#include "solvers/error_gradient.hpp"

#include <cmath>

#include "solvers/cycle_backend.hpp"

namespace lfakit::detail {

ErrorGradient::ErrorGradient(const Levels& levels, const CycleWeights& weights)
    : levels_(levels),
      slots_(levels.hierarchy()),
      forward_(levels, weights),
      backward_(levels, weights, Precision::full, Order::backward) {}

void ErrorGradient::correction(int level, double factor, const Vector& z, const Vector& e) {
  gradient_[slots_.of_scale(level)] += factor * z.dots({&e, 1}).front();
}

void ErrorGradient::sweep(int level, int step, double factor, const Vector& z, const Vector& r) {
  const StepWeights& weights = forward_.weights().levels[level].steps[step];
  for (int weight = 0; weight < weights.size(); ++weight) {
    const int slot = slots_.of_step(level, step, weight);
    if (!slots_.varies(slot)) continue;
    const auto [known, is_new] = derivatives_.try_emplace(slot);
    Derivative& derivative = known->second;
    if (is_new) {
      const int relaxer = levels_.hierarchy().levels[level].steps[step].relaxer;
      derivative.smoother = levels_.smoother(level, relaxer, {.weight = weight});
      if (derivative.smoother) derivative.sweep = derivative.smoother(weights);
    }
    if (!derivative.sweep) continue;
    Vector image(r.size());
    Vector overwritten = r.copy();
    derivative.sweep(image, r, overwritten);
    gradient_[slot] += factor * z.dots({&image, 1}).front();
  }
}

ErrorGradient::Result ErrorGradient::after(int cycles, const Vector& start) {
  std::vector<Vector> errors;  // before each cycle
  Vector error = start.copy();
  for (int cycle = 0; cycle < cycles; ++cycle) {
    errors.push_back(error.copy());
    forward_.begin_cycle(error);
    forward_.finish_cycle(error);
  }
  error.project_out(levels_.null_space());
  const double norm = error.norm();

  // d log |e| = y^T de for y = e / |e|^2. Each transposed cycle leaves E^T y as its residual.
  gradient_.assign(slots_.size(), 0);
  Vector y = std::move(error);
  y.assign(1 / norm / norm, y);
  using Backend = CycleRunner::Backend;
  const Backend forward{levels_, forward_.work_};
  const Backend backward{levels_, backward_.work_, Order::backward};
  Vector solution = levels_.make_vector();
  for (; !errors.empty(); errors.pop_back()) {
    Backend::Equation primal{errors.back(), forward_.zero_, false};
    Backend::Equation adjoint{solution, y};
    run_with_adjoint(levels_.hierarchy(), forward_.weights(), forward, primal, backward, adjoint,
                     *this);
    y.assign(1, backward.residual(0, adjoint));
  }
  return {std::log(norm), gradient_};
}

}  // namespace lfakit::detail
