#include "solvers/relaxation/smoother.hpp"

namespace lfakit::detail {

Smoother make_smoother(const StencilScheme& scheme, const Rows& rows, const Operator& /*op*/) {
  LevelOperator given{rows.out->layout()};
  for (const Entry& entry : scheme.multiplier) given.terms.push_back({entry});
  const auto multiplier = std::make_shared<const Operator>(discretized_rows(given, *rows.out));
  return [=](const StepWeights& weights) -> Sweep {
    return [=, omega = weights.omega](Vector& x, const Vector& /*b*/, Vector& r) {
      multiplier->add(omega, r, x);
    };
  };
}

}  // namespace lfakit::detail
