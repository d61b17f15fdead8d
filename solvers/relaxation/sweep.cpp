#include "solvers/relaxation/sweep.hpp"

#include <array>
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// A sweep from zero, with the vectors that it takes.
struct FromZero {
  FromZero(Sweep own, std::size_t size) : sweep(std::move(own)), x(size), b(size), r(size) {}

  /// x = N b
  void run() {
    x.set_zero();
    r.assign(1, b);
    sweep(x, b, r);
  }

  Sweep sweep;
  Vector x, b, r;
};

}  // namespace

Smoother polynomial_smoother(const PolynomialScheme& scheme, const SharedOperator& inverse_diagonal,
                             const LinearOperator& op, std::size_t size) {
  return [=, &op](const StepWeights& weights) -> Sweep {
    const auto direction = std::make_shared<Vector>(size);
    return [=, &op](Vector& x, const Vector& /*b*/, Vector& r) {
      Vector& d = *direction;
      for (const auto& step : scheme.steps) {
        throw_if_stopped();
        const bool first = &step == &scheme.steps.front();
        if (!first) op.add(-1, d, r);
        inverse_diagonal->apply(r, d, step.gain, first ? nullptr : &d, step.momentum);
        x.add(weights.omega, d);
      }
    };
  };
}

Smoother within_polynomial(Smoother plain, const LinearOperator& op, std::size_t size) {
  return [own = std::move(plain), &op, size](const StepWeights& weights) -> Sweep {
    if (weights.polynomial.empty()) return own(weights);
    const auto term = std::make_shared<FromZero>(own({1, weights.alpha, weights.beta}), size);
    return [term, weights, &op](Vector& x, const Vector& /*b*/, Vector& r) {
      term->b.assign(1, r);
      for (std::size_t power = 0; power < weights.polynomial.size(); ++power) {
        throw_if_stopped();
        if (power > 0) op.apply(term->x, term->b);
        term->run();
        x.add(weights.omega * weights.polynomial[power], term->x);
      }
    };
  };
}

Smoother through_subspace(Smoother inner, const SharedOperator& restriction,
                          const SharedOperator& prolongation, std::size_t size) {
  return [=, own = std::move(inner)](const StepWeights& weights) -> Sweep {
    return [=, sweep = std::make_shared<FromZero>(own(weights), size)](
               Vector& x, const Vector& /*b*/, Vector& r) {
      restriction->apply(r, sweep->b);
      sweep->run();
      prolongation->add(1, sweep->x, x);
    };
  };
}

Smoother nested_saddle_smoother(const NestedSaddle& parts, const SaddleScheme& scheme,
                                std::size_t size) {
  return [parts, size, sweeps = scheme.schur_sweeps,
          with_g = scheme.updates_velocity](const StepWeights& weights) -> Sweep {
    const auto m = std::make_shared<FromZero>(parts.velocity({}), size);
    const auto work = std::make_shared<std::array<Vector, 3>>(
        std::array{Vector(size), Vector(size), Vector(size)});
    return [=, jacobi = parts.jacobi(weights)](Vector& x, const Vector& /*b*/, Vector& r) {
      const auto apply_m = [&](const LinearOperator& first, const Vector& in) -> const Vector& {
        m->b.set_zero();
        first.add(1, in, m->b);
        m->run();
        return m->x;
      };
      auto& [right_side, rest, dp] = *work;
      x.add(weights.omega / weights.alpha, apply_m(*parts.velocities, r));
      right_side.set_zero();
      parts.b->add(1, m->x, right_side);
      parts.constraints->add(-weights.alpha, r, right_side);
      dp.set_zero();
      for (int sweep = 0; sweep < sweeps; ++sweep) {
        throw_if_stopped();
        rest.assign(1, right_side);
        if (sweep > 0) {
          parts.b->add(-1, apply_m(*parts.g, dp), rest);
          parts.minus_c->add(weights.alpha, dp, rest);
        }
        jacobi(dp, right_side, rest);
      }
      x.add(weights.omega, dp);
      if (with_g) x.add(-weights.omega / weights.alpha, apply_m(*parts.g, dp));
    };
  };
}

Smoother multiplying_smoother(const SharedOperator& multiplier) {
  return [=](const StepWeights& weights) -> Sweep {
    return [=, omega = weights.omega](Vector& x, const Vector& /*b*/, Vector& r) {
      multiplier->add(omega, r, x);
    };
  };
}

}  // namespace lfakit::detail
