#include "solvers/petsc/relaxation.hpp"

#include <utility>

#include <algorithm>
#include "domain/null_space.hpp"
#include "domain/patch_rows.hpp"
#include "domain/saddle_rows.hpp"
#include "lfakit/error.hpp"
#include "solvers/petsc/units.hpp"

namespace lfakit::detail::petsc {
namespace {

/// The rows of a band among all the others, which are empty.
Rows on_whole_grid(const Rows& rows, const Partition& partition) {
  if (rows.out == &partition.grid()) return rows;
  return square_rows(
      partition.grid(), rows.at.margin() + rows.out->band_width(), rows.reach,
      [=](const Site& site) { return rows.out->is_free(site) ? *rows.at(site) : Stencil(); });
}

/// `own_rows`, which are those of the constraints, below the identity on the other unknowns.
Matrix keeping_velocities(const Rows& own_rows, const Partition& partition, double own_share = 0) {
  const Layout& layout = partition.grid().layout();
  const Rows constraint_rows = on_whole_grid(own_rows, partition);
  const Rows rows = square_rows(
      partition.grid(), constraint_rows.at.margin(), constraint_rows.reach, [&](const Site& site) {
        Stencil row = *constraint_rows.at(site);
        row.push_back(
            {site.point, site.point, {}, layout.is_constraint(site.point) ? own_share : 1});
        return row;
      });
  return assemble(rows, partition, partition);
}

Action patch_relaxation(const PatchScheme& scheme, double omega, const Rows& rows,
                        const Partition& partition, const Matrix& op) {
  std::vector<std::pair<Matrix, Matrix>> stages;
  for (const auto& patches : scheme.stages) {
    const PatchRows stage = patch_rows(patches, rows);
    stages.emplace_back(stage.gather ? keeping_velocities(*stage.gather, partition) : Matrix(),
                        assemble(on_whole_grid(stage.update, partition), partition, partition));
  }
  return [=, rest = vector_for(op), gathered = vector_for(op)](Vec r, Vec e) {
    check(VecZeroEntries(e));
    for (const auto& [gather, update] : stages) {
      // e holds the correction over omega.
      Vec input = r;
      if (&update != &stages.front().second) {
        check(MatMult(op, e, input = rest));
        check(VecAYPX(rest, -omega, r));
      }
      if (gather != nullptr) check(MatMult(gather, std::exchange(input, gathered), gathered));
      check(MatMultAdd(update, input, e, e));
    }
    check(VecScale(e, omega));
  };
}

double sum_of_products(Vec a, Vec b) {
  double sum = 0;
  check(VecDot(a, b, &sum));
  return sum;
}

bool leaves_pressure_free(const Rows& rows) {
  const Layout& layout = rows.out->layout();
  const auto basis = null_basis(rows);
  return std::any_of(basis.begin(), basis.end(),
                     [&](const NullVector& shares) { return shares[layout.size() - 1] != 0; });
}

/// From (r_u, right side of the Schur equation) to (r_u, dp).
Action schur_solver(const Level& level, const Rows& rows, const SaddleRows& saddle, int sweeps,
                    const StepWeights& weights, const Partition& partition) {
  if (sweeps == exact) {
    const Matrix schur = keeping_velocities(saddle.b_d_inverse_g, partition);
    Solver solver;
    PC preconditioner = nullptr;
    check(KSPCreate(partition.communicator(), solver.place()));
    check(KSPSetOperators(solver, schur, schur));
    check(KSPSetType(solver, KSPCG));
    check(KSPGetPC(solver, &preconditioner));
    check(PCSetType(preconditioner, PCNONE));

    check(KSPSetErrorIfNotConverged(solver, PETSC_TRUE));
    const Grid& relaxed = *saddle.update.out;
    const Layout& layout = relaxed.layout();
    const OwnedVec is_pressure = vector_for(schur);
    with_entries(is_pressure, [&](std::span<double> entries) {
      partition.for_each([&](const Site& site, PetscInt place) {
        entries[place] = layout.is_constraint(site.point) && relaxed.is_free(site) ? 1 : 0;
      });
    });
    // Takes the residuals of all equations to the units of the pressure's.
    const OwnedVec weight = UnitVectors(level, partition, schur).equations;
    const double count = sum_of_products(is_pressure, is_pressure);
    check(VecScale(weight, count / sum_of_products(weight, is_pressure)));
    const bool is_singular = leaves_pressure_free(rows);
    return [=, right_side = vector_for(schur)](Vec in, Vec out) {
      check(VecPointwiseMult(right_side, in, weight));
      const double rounding = 1e-16 * norm_of(right_side);
      check(VecPointwiseMult(right_side, in, is_pressure));
      double sum = 0;
      check(VecSum(right_side, &sum));
      if (is_singular) check(VecAXPY(right_side, -sum / count, is_pressure));
      // A right side that is only rounding must not be iterated on.
      check(KSPSetTolerances(solver, 1e-12, rounding + 1e-300, PETSC_DEFAULT, 100'000));
      check(KSPSolve(solver, right_side, out));
      check(VecPointwiseMult(right_side, in, is_pressure));
      check(VecAXPBYPCZ(out, 1, -1, 1, in, right_side));
    };
  }
  const Rows& diagonals = saddle.schur_diagonals;
  const Matrix scaling =
      keeping_velocities(square_rows(*diagonals.out, diagonals.at.margin(), 0,
                                     [&](const Site& site) {
                                       Stencil row = *diagonals.at(site);
                                       row.resize(std::min<std::size_t>(row.size(), 1));
                                       for (Entry& entry : row)
                                         entry.value = weights.beta / entry.value;
                                       return row;
                                     }),
                         partition);
  const Matrix schur = sweeps > 1 ? keeping_velocities(saddle.b_d_inverse_g, partition) : Matrix();
  return [=, rest = sweeps > 1 ? vector_for(scaling) : OwnedVec()](Vec in, Vec out) {
    check(MatMult(scaling, in, out));
    for (int sweep = 1; sweep < sweeps; ++sweep) {
      check(MatResidual(schur, in, out, rest));
      check(MatMultAdd(scaling, rest, out, out));
    }
  };
}

Action saddle_relaxation(const Level& level, const SaddleScheme& scheme, const StepWeights& weights,
                         const RelaxedRows& relaxed, const Partition& partition) {
  const SaddleRows saddle(relaxed, scheme);
  const Matrix right_side = keeping_velocities(saddle.b_d_inverse, partition, -weights.alpha);
  const Matrix update =
      assemble(on_whole_grid(saddle.update, partition), partition, partition, [&](Stencil& row) {
        const double factor =
            weights.omega /
            (partition.grid().layout().is_constraint(row.front().row) ? 1 : weights.alpha);
        for (Entry& entry : row) entry.value *= factor;
      });
  return [=,
          solve_schur =
              schur_solver(level, relaxed.matrix, saddle, scheme.schur_sweeps, weights, partition),
          work = vector_for(update)](Vec r, Vec e) {
    check(MatMult(right_side, r, e));
    solve_schur(e, work);
    check(MatMult(update, work, e));
  };
}

}  // namespace

Action relaxation(const Level& level, int step, const StepWeights& weights, const Rows& rows,
                  const Partition& partition, const Matrix& op) {
  const Relaxer& relaxer = level.relaxers[level.steps[step].relaxer];
  const auto* patches = std::get_if<PatchScheme>(&relaxer.scheme);
  const auto* saddle = std::get_if<SaddleScheme>(&relaxer.scheme);
  if (relaxer.subspace || !weights.polynomial.empty() ||
      (patches == nullptr && (saddle == nullptr || saddle->velocity)))
    throw InputError("method",
                     "on PETSc a step is a plain sweep of Vanka, Braess-Sarazin or Uzawa; `lfakit` "
                     "runs any other");
  if (relaxer.step.wall_width && !rows.out->domain().has_walls())
    return [](Vec /*r*/, Vec e) { check(VecZeroEntries(e)); };
  const StepRows own(relaxer, rows);
  if (patches != nullptr)
    return patch_relaxation(*patches, weights.omega, own.relaxed.matrix, partition, op);
  return saddle_relaxation(level, *saddle, weights, own.relaxed, partition);
}

}  // namespace lfakit::detail::petsc
