#include "solvers/relaxation/smoother.hpp"

namespace lfakit::detail {

Smoother make_smoother(const StencilScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& /*op*/) {
  const auto multiplier = std::make_shared<const Operator>(multiplier_rows(scheme, relaxed));
  return [=](const StepWeights& weights) -> Sweep {
    return [=, omega = weights.omega](Vector& x, const Vector& /*b*/, Vector& r) {
      multiplier->add(omega, r, x);
    };
  };
}

}  // namespace lfakit::detail
