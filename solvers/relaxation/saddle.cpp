#include <algorithm>
#include <mutex>

#include "domain/saddle_rows.hpp"
#include "solvers/direct_solver.hpp"
#include "solvers/relaxation/smoother.hpp"

namespace lfakit::detail {
namespace {

/// Replaces the constraint entries of a vector, the right side of the Schur equation, by dp.
using SchurSolve = std::function<void(Vector&)>;
using SchurSolver = std::function<SchurSolve(const StepWeights&)>;

SchurSolver exact_schur_solver(const SaddleRows& rows) {
  struct Last {
    std::mutex mutex;
    double alpha = 0;
    std::shared_ptr<const DirectSolver> solver;
  };
  const auto sites = representative_sites(rows.minus_c);
  const bool stabilized = std::any_of(sites.begin(), sites.end(), [&](const Site& site) {
    return !rows.minus_c.at(site)->empty();
  });
  return [=, last = std::make_shared<Last>()](const StepWeights& weights) -> SchurSolve {
    const std::lock_guard lock(last->mutex);
    if (!last->solver || (stabilized && last->alpha != weights.alpha)) {
      const Rows& plain = rows.b_d_inverse_g;
      const Rows schur =
          square_rows(*plain.out, plain.at.margin(), plain.reach, [&](const Site& site) {
            Stencil row = *rows.minus_c.at(site);
            for (Entry& entry : row) entry.value *= -weights.alpha;
            row.insert(row.end(), plain.at(site)->begin(), plain.at(site)->end());
            return row;
          });
      last->solver = std::make_shared<DirectSolver>(schur, DirectSolver::Unknowns::constraints);
      last->alpha = weights.alpha;
    }
    return [solver = last->solver](Vector& r) { solver->solve(r, r); };
  };
}

Operator weighted_jacobi(const Operator& diagonals, const StepWeights& weights) {
  return diagonals.transformed([&](Operator::Row& row) {
    const double diagonal = row.values[0] + weights.alpha * row.values[1];
    row.values = {diagonal == 0 ? 0 : weights.beta / diagonal};
    row.offsets.resize(1);
  });
}

SchurSolver jacobi_schur_solver(const SaddleRows& rows, int sweeps) {
  const Operator diagonals(rows.schur_diagonals);
  if (sweeps == 1) {
    return [=](const StepWeights& weights) -> SchurSolve {
      return [jacobi = weighted_jacobi(diagonals, weights)](Vector& r) { jacobi.apply(r, r); };
    };
  }
  const auto schur = std::make_shared<const Operator>(rows.b_d_inverse_g);
  const auto minus_c = std::make_shared<const Operator>(rows.minus_c);
  return [=, size = rows.update.out->vector_size()](const StepWeights& weights) -> SchurSolve {
    const auto work =
        std::make_shared<std::array<Vector, 2>>(std::array{Vector(size), Vector(size)});
    return [=, jacobi = weighted_jacobi(diagonals, weights)](Vector& r) {
      auto& [dp, rest] = *work;
      jacobi.apply(r, dp);
      for (int sweep = 1; sweep < sweeps; ++sweep) {
        throw_if_stopped();
        schur->residual(r, dp, rest);
        minus_c->add(weights.alpha, dp, rest);
        jacobi.apply(rest, sweep + 1 < sweeps ? dp : r, 1, &dp);
      }
    };
  };
}

/// One Jacobi sweep on the Schur complement. Complex unknowns have blocks for a diagonal.
Smoother schur_jacobi_smoother(const SaddleRows& rows) {
  const bool is_complex = rows.b.out->layout().parts() == 2;
  return [is_complex,
          solver = is_complex ? exact_schur_solver(rows.centred())
                              : jacobi_schur_solver(rows, 1)](const StepWeights& weights) -> Sweep {
    return [solve = solver(weights), scale = is_complex ? weights.beta : 1](
               Vector& dp, const Vector& /*b*/, Vector& r) {
      solve(r);
      dp.add(scale, r);
    };
  };
}

Smoother nested_mesh_smoother(const SaddleScheme& scheme, const SaddleRows& rows) {
  const Grid& grid = *rows.b.out;
  const auto compiled = [](const Rows& each) { return std::make_shared<const Operator>(each); };
  const auto identity_on = [&](bool constraints) {
    return compiled(square_rows(grid, 0, 0, [&](const Site& site) {
      return Stencil(grid.layout().is_constraint(site.point) == constraints ? 1 : 0,
                     {site.point, site.point, {}, 1});
    }));
  };
  const auto op = compiled(scheme.is_nested() ? rows.velocity.matrix : rows.d_inverse);
  const Smoother velocity =
      scheme.is_nested()
          ? std::visit([&](const auto& kind) { return make_smoother(kind, rows.velocity, *op); },
                       scheme.velocity.value())
          : multiplying_smoother(op);
  return nested_saddle_smoother(
      {identity_on(false), identity_on(true), compiled(rows.b), compiled(rows.g),
       compiled(rows.minus_c),
       [velocity, op](const StepWeights& weights) { return velocity(weights); },
       schur_jacobi_smoother(rows)},
      scheme, grid.vector_size());
}

}  // namespace

Smoother make_smoother(const SaddleScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& /*op*/) {
  const SaddleRows saddle(relaxed, scheme);
  if (scheme.is_nested() ||
      (relaxed.matrix.out->layout().parts() == 2 && scheme.schur_sweeps != exact))
    return nested_mesh_smoother(scheme, saddle);
  const auto b_d_inverse = std::make_shared<const Operator>(saddle.b_d_inverse);
  const SchurSolver schur_solver = scheme.schur_sweeps == exact
                                       ? exact_schur_solver(saddle)
                                       : jacobi_schur_solver(saddle, scheme.schur_sweeps);
  const auto update_of = [&, &layout = relaxed.matrix.out->layout()](bool constraints) {
    return std::make_shared<const Operator>(filtered_rows(saddle.update, [&](const Entry& entry) {
      return layout.is_constraint(entry.row) == constraints;
    }));
  };
  return [=, velocities = update_of(false),
          constraints = update_of(true)](const StepWeights& weights) -> Sweep {
    return [=, solve_schur = schur_solver(weights)](Vector& x, const Vector& /*b*/, Vector& r) {
      b_d_inverse->apply(r, r, 1, &r, -weights.alpha);
      solve_schur(r);
      velocities->add(weights.omega / weights.alpha, r, x);
      constraints->add(weights.omega, r, x);
    };
  };
}

}  // namespace lfakit::detail
