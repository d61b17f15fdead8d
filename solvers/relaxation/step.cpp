#include <memory>
#include "solvers/relaxation/smoother.hpp"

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

Smoother within_polynomial(const Scheme& scheme, const RelaxedRows& relaxed, const Operator& op) {
  const Smoother plain =
      std::visit([&](const auto& kind) { return make_smoother(kind, relaxed, op); }, scheme);
  return
      [plain, &op, size = relaxed.matrix.out->vector_size()](const StepWeights& weights) -> Sweep {
        if (weights.polynomial.empty()) return plain(weights);
        const auto term = std::make_shared<FromZero>(plain({1, weights.alpha, weights.beta}), size);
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

/// All that the sweeps of a step refer to.
struct StepParts {
  explicit StepParts(StepRows own) : rows(std::move(own)) {}

  StepRows rows;
  Operator inner, restriction, prolongation;  // of a subspace
  Smoother smoother;
};

Sweep through_subspace(const std::shared_ptr<const StepParts>& parts, Sweep sweep) {
  const auto inner =
      std::make_shared<FromZero>(std::move(sweep), parts->rows.relaxed.matrix.out->vector_size());
  return [parts, inner](Vector& x, const Vector& /*b*/, Vector& r) {
    parts->restriction.apply(r, inner->b);
    inner->run();
    parts->prolongation.add(1, inner->x, x);
  };
}

}  // namespace

StepSmoother::StepSmoother(const Relaxer& relaxer, const Rows& rows, const Operator& op) {
  if (relaxer.step.wall_width && !rows.out->domain().has_walls()) return;
  const auto parts = std::make_shared<StepParts>(StepRows(relaxer, rows));
  const StepRows& own = parts->rows;
  if (own.equations) band = std::make_shared<const Operator>(*own.equations);
  if (own.restriction && own.prolongation) {
    parts->inner = Operator(own.relaxed.matrix);
    parts->restriction = Operator(*own.restriction);
    parts->prolongation = Operator(*own.prolongation);
  }
  parts->smoother = within_polynomial(relaxer.scheme, own.relaxed,
                                      own.restriction ? parts->inner
                                      : band          ? *band
                                                      : op);
  smoother = [parts](const StepWeights& weights) {
    return parts->rows.restriction ? through_subspace(parts, parts->smoother(weights))
                                   : parts->smoother(weights);
  };
}

}  // namespace lfakit::detail
