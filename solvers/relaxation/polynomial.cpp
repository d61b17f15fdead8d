#include "solvers/relaxation/smoother.hpp"

namespace lfakit::detail {

Smoother make_smoother(const PolynomialScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& op) {
  const Rows& rows = relaxed.matrix;
  const auto jacobi = std::make_shared<const Operator>(inverse_diagonal_rows(rows));
  return [=, &op, size = rows.out->vector_size()](const StepWeights& weights) -> Sweep {
    const auto direction = std::make_shared<Vector>(size);
    return [=, &op](Vector& x, const Vector& /*b*/, Vector& r) {
      Vector& d = *direction;
      for (const auto& step : scheme.steps) {
        throw_if_stopped();
        const bool first = &step == &scheme.steps.front();
        if (!first) op.add(-1, d, r);
        jacobi->apply(r, d, step.gain, first ? nullptr : &d, step.momentum);
        x.add(weights.omega, d);
      }
    };
  };
}

}  // namespace lfakit::detail
