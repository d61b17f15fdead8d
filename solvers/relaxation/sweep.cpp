#include "solvers/relaxation/sweep.hpp"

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

}  // namespace lfakit::detail
