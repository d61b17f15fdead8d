#include "solvers/relaxation/smoother.hpp"

namespace lfakit::detail {

Smoother make_smoother(const PolynomialScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& op) {
  return polynomial_smoother(
      scheme, std::make_shared<const Operator>(inverse_diagonal_rows(relaxed.matrix)), op,
      relaxed.matrix.out->vector_size());
}

StepSmoother mesh_smoother(const Relaxer& relaxer, const Rows& rows, const Operator& op) {
  if (relaxer.step.wall_width && !rows.out->domain().has_walls()) return {};
  const auto own = std::make_shared<const StepRows>(relaxer, rows);
  const auto compiled = [](const Rows& each) { return std::make_shared<const Operator>(each); };
  const auto band = own->equations ? compiled(*own->equations) : nullptr;
  const auto inner = own->restriction ? compiled(own->relaxed.matrix) : band;
  const Operator& relaxed = inner ? *inner : op;
  const std::size_t size = own->relaxed.matrix.out->vector_size();

  Smoother smoother = within_polynomial(
      std::visit([&](const auto& kind) { return make_smoother(kind, own->relaxed, relaxed); },
                 relaxer.scheme),
      relaxed, size);
  if (own->restriction && own->prolongation)
    smoother = through_subspace(std::move(smoother), compiled(*own->restriction),
                                compiled(*own->prolongation), size);
  // It keeps alive what its sweeps refer to.
  return {[smoother, own, inner](const StepWeights& weights) { return smoother(weights); }, band};
}

}  // namespace lfakit::detail
