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

Smoother within_polynomial(const Scheme& scheme, const Rows& rows, const Operator& op) {
  const Smoother plain =
      std::visit([&](const auto& kind) { return make_smoother(kind, rows, op); }, scheme);
  return [plain, &op, size = rows.out->vector_size()](const StepWeights& weights) -> Sweep {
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

/// R K T of the matrices on the mesh, and its relaxation.
class MeshSubspace {
 public:
  MeshSubspace(const Subspace& subspace, const Scheme& scheme, const Rows& outer)
      : grid(subspace.inner, outer.out->domain()) {
    const Rows down = restriction_rows(subspace.transfers, grid, *outer.out);
    const Rows up = prolongation_rows(subspace.transfers, grid, *outer.out);
    rows_ = galerkin_rows(down, outer, up);
    op_ = Operator(rows_);
    restriction = Operator(down);
    prolongation = Operator(up);
    smoother = within_polynomial(scheme, rows_, op_);
  }
  MeshSubspace(const MeshSubspace&) = delete;
  MeshSubspace& operator=(const MeshSubspace&) = delete;

  Grid grid;
  Operator restriction, prolongation;
  Smoother smoother;

 private:
  Rows rows_;
  Operator op_;
};

}  // namespace

Smoother step_smoother(const Relaxer& relaxer, const Rows& rows, const Operator& op) {
  if (!relaxer.subspace) return within_polynomial(relaxer.scheme, rows, op);
  const auto space = std::make_shared<const MeshSubspace>(*relaxer.subspace, relaxer.scheme, rows);
  return [space](const StepWeights& weights) -> Sweep {
    const auto inner =
        std::make_shared<FromZero>(space->smoother(weights), space->grid.vector_size());
    return [space, inner](Vector& x, const Vector& /*b*/, Vector& r) {
      space->restriction.apply(r, inner->b);
      inner->run();
      space->prolongation.add(1, inner->x, x);
    };
  };
}

}  // namespace lfakit::detail
