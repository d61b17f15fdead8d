#include "solvers/relaxation/mesh_kernels.hpp"

#include <algorithm>

#include "method/schemes/incomplete_lu.hpp"
#include "solvers/direct_solver.hpp"
#include "solvers/relaxation/sparse_triangles.hpp"
#include "solvers/relaxation/substitution.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

std::shared_ptr<const Operator> compiled_rows(const Rows& rows) {
  return std::make_shared<const Operator>(rows);
}

/// The submatrix for these vector indices, in the order given.
Csr assembled_in_order(const Operator& op, const std::vector<int>& places,
                       std::size_t vector_size) {
  std::vector<int> numbers(vector_size, -1);
  for (int row = 0; row < std::ssize(places); ++row) numbers[places[row]] = row;
  Stencil entries;
  op.for_each_row([&](std::ptrdiff_t out, std::ptrdiff_t in, const Operator::Row& row) {
    for (std::size_t k = 0; k < row.values.size() && numbers[out] >= 0; ++k) {
      if (const int column = numbers[in + row.offsets[k]]; column >= 0)
        entries.push_back({numbers[out], column, {}, row.values[k]});
    }
  });
  return as_csr(merged(std::move(entries)), static_cast<int>(places.size()));
}

}  // namespace

KernelSetup MeshKernels::kernel(const Operation& operation) {
  if (const auto* operand = std::get_if<Operand>(&operation)) {
    if (const auto* patches = kind_of<PatchInverse>(*operand)) return patch_kernel(*patches);
    return fixed_kernel(
        product_kernel(rows_(*operand), operand->is_relaxed_operator() ? op_ : nullptr));
  }
  if (const auto* solve = solve_of<TwoSidedSolve>(operation))
    return incomplete_kernel(*kind_of<IncompleteFactors>(solve->matrix), solve->share);
  if (const auto* solve = solve_of<TriangularSolve>(operation)) {
    if (rows_.grid().is_distributed()) throw SequentialSweep{"Gauss-Seidel or line relaxation"};
    return triangle_kernel(solve->pass, rows_(solve->matrix), solve->share, order);
  }
  const WeightedSum& sum = std::get<std::shared_ptr<const Solve>>(operation)->matrix;
  if (solve_of<DiagonalSolve>(operation) == nullptr || rows_.grid().layout().parts() == 2)
    return constraint_kernel(sum);
  return [reciprocal = reciprocal_of(sum), direction = order](const StepWeights& weights) {
    return operator_kernel(std::make_shared<const Operator>(reciprocal(weights, 1)), direction,
                           false);
  };
}

// Along a periodic axis the triangular factors wrap around, which sparse factors cannot represent.
bool MeshKernels::has_kernel(const TwoSidedSolve& solve) const {
  return kind_of<IncompleteFactors>(solve.matrix) != nullptr &&
         (rows_.grid().is_distributed() || !rows_.grid().domain().has_periodic_axis());
}

SweepKernel MeshKernels::product_kernel(const Rows& rows, SharedOperator compiled) const {
  if (!compiled) compiled = compiled_rows(rows);
  const auto is_empty = [](const Site& /*site*/, const Stencil& row) { return row.empty(); };
  return operator_kernel(compiled, order, !rows_.is_band() && !has_row(rows, is_empty));
}

KernelSetup MeshKernels::patch_kernel(const PatchInverse& patches) {
  const PatchRows rows = rows_.factored(patches);
  const SweepKernel update = operator_kernel(compiled_rows(rows.update), order, false);
  if (!rows.gather) return fixed_kernel(update);
  if (order == Order::backward)
    return chained_kernels(fixed_kernel(update),
                           fixed_kernel(product_kernel(rows.square_gather())));
  return [update,
          gather = compiled_rows(*rows.gather)](const StepWeights& /*weights*/) -> SweepKernel {
    return [=, work = WorkVector()](Vector& in, Vector& out, const KernelCall& call) {
      Vector& r = call.may_overwrite ? in : work.of_size(in.size());
      if (!call.may_overwrite) r.assign(1, in);
      gather->apply(r, r);
      update(r, out, call);
    };
  };
}

KernelSetup MeshKernels::incomplete_kernel(const IncompleteFactors& factors,
                                           const Coefficient& share) {
  const Grid& grid = rows_.grid();
  if (grid.is_distributed()) throw SequentialSweep{"incomplete LU"};
  const int parts = grid.layout().parts();
  const auto sites = sweep_order(factors.order, grid);
  auto places = mapped(sites, [&](const Site& site) { return static_cast<int>(grid.index(site)); });
  const Csr lu = incomplete_factors(
      assembled_in_order(Operator(rows_(factors.source)), places, grid.vector_size()), parts,
      factors.fill, [&](int row) { return site_text(grid.layout(), sites[row]); });
  SparseTriangles triangles(
      lu, inverse_diagonal(lu, parts), [&](int row) { return row / parts; },
      SparseTriangles::Sides::both);
  triangles.places = std::move(places);
  return triangles_kernel(std::move(triangles), share, order);
}

KernelSetup MeshKernels::constraint_kernel(const WeightedSum& sum) {
  WeightedSum terms = rows_.nonzero_terms(sum);
  if (terms.empty()) terms = sum;
  const auto operands = mapped(terms, [&](const auto& term) { return rows_(term.second); });
  return cached_kernel(
      terms, [operands, direction = order](const std::vector<double>& values) -> KernelSetup {
        std::vector<std::pair<double, Rows>> scaled;
        for (std::size_t k = 0; k < values.size(); ++k) scaled.emplace_back(values[k], operands[k]);
        const std::lock_guard lock(rows_mutex());
        const auto solver = std::make_shared<const DirectSolver>(
            sum_rows(scaled), DirectSolver::Unknowns::constraints);
        return [=](const StepWeights& /*weights*/) {
          return solving_kernel([=](const Vector& r, Vector& e) {
            e.set_zero();
            solver->solve(r, e, direction);
          });
        };
      });
}

// The operator is compiled once, with an entry for each term, and only its values are changed.
std::function<Operator(const StepWeights&, double)> MeshKernels::reciprocal_of(
    const WeightedSum& sum) {
  const Grid& grid = rows_.grid();
  const auto operands = mapped(sum, [&](const auto& term) { return rows_(term.second); });
  int margin = 0;
  for (const Rows& rows : operands) margin = std::max(margin, rows.at.margin());
  const auto entries = [&](const Site& site) {
    Stencil row;
    for (const Rows& rows : operands) {
      const Stencil& diagonal = *rows.at(site);
      if (grid.layout().is_constraint(site.point))
        row.push_back({site.point, site.point, {}, diagonal.empty() ? 0 : diagonal.front().value});
    }
    return std::make_shared<const Stencil>(row);
  };
  return [terms = Operator(Rows{.out = &grid, .in = &grid, .at = {grid, margin, entries}}),
          coefficients = mapped(sum, [](const auto& term) { return term.first; })](
             const StepWeights& weights, double factor) {
    return terms.transformed([&](Operator::Row& row) {
      double diagonal = 0;
      for (std::size_t k = 0; k < coefficients.size(); ++k)
        diagonal += coefficients[k](weights) * row.values[k];
      row.values = {diagonal == 0 ? 0 : factor / diagonal};
      row.offsets.resize(1);
    });
  };
}

Smoother MeshKernels::fused_smoother(const SaddlePattern& saddle) {
  const Layout& layout = rows_.grid().layout();
  // An Operator skips empty rows, so an uncoupled constraint would miss its factor -alpha.
  const auto is_uncoupled = [&](const Site& site, const Stencil& row) {
    return row.empty() && layout.is_constraint(site.point) &&
           !rows_(saddle.minus_c).at(site)->empty();
  };
  if (layout.parts() == 2 || has_row(rows_(saddle.b_m), is_uncoupled)) return {};
  const int sweeps = saddle.schur_sweeps;
  if (sweeps > 1 && has_row(rows_(saddle.b_m_g), is_uncoupled)) return {};
  const auto b_m_g = sweeps > 1 ? compiled_rows(rows_(saddle.b_m_g)) : nullptr;
  const auto minus_c = sweeps > 1 ? compiled_rows(rows_(saddle.minus_c)) : nullptr;
  std::vector<std::pair<double, Rows>> update{{1, rows_(saddle.m)}};
  if (saddle.m_g) update.emplace_back(-1, rows_(*saddle.m_g));
  const auto b_m = compiled_rows(rows_(saddle.b_m));
  const auto reciprocal = reciprocal_of(saddle.schur_diagonal);
  const auto velocities = compiled_rows(sum_rows(update));
  const auto constraints = compiled_rows(rows_(identity_on(Role::constraint)));
  return [=](const StepWeights& weights) -> Sweep {
    return [=, jacobi = reciprocal(weights, weights.beta), first = WorkVector(),
            second = WorkVector()](Vector& x, const Vector& /*b*/, Vector& r) {
      b_m->apply(r, r, 1, &r, -weights.alpha);
      Vector& dp = sweeps > 1 ? first.of_size(r.size()) : r;
      jacobi.apply(r, dp);
      for (int sweep = 1; sweep < sweeps; ++sweep) {
        throw_if_stopped();
        Vector& rest = second.of_size(r.size());
        b_m_g->residual(r, dp, rest);
        minus_c->add(weights.alpha, dp, rest);
        jacobi.apply(rest, sweep + 1 < sweeps ? dp : r, 1, &dp);
      }
      // r is now (r_u, dp).
      velocities->add(weights.omega / weights.alpha, r, x);
      constraints->add(weights.omega, r, x);
    };
  };
}

StepSmoother mesh_smoother(const Relaxer& relaxer, const Rows& rows, const SharedOperator& op,
                           const SweepVariant& variant) {
  if (relaxer.step.wall_width && !rows.out->domain().has_walls()) return {};
  const auto step = std::make_shared<const StepRows>(relaxer, rows);
  const SharedOperator band = step->equations ? compiled_rows(*step->equations) : nullptr;
  const SharedOperator relaxed = step->restriction ? compiled_rows(step->relaxed.matrix)
                                 : band            ? band
                                                   : op;
  const std::size_t size = step->relaxed.matrix.out->vector_size();

  MeshKernels kernels(step->relaxed, relaxed, variant.order);
  StepSmoother result;
  if (const auto& saddle = relaxer.scheme.saddle; saddle && variant.is_plain())
    result = {.smoother = kernels.fused_smoother(*saddle),
              .allows_any_precision = saddle->schur_sweeps == 1};
  if (!result.smoother)
    result = expression_smoother(relaxer.scheme, variant, kernels, relaxed, size);
  if (step->restriction && step->prolongation) {
    result = {through_subspace(std::move(result.smoother), compiled_rows(*step->restriction),
                               compiled_rows(*step->prolongation), size, variant.order)};
  }
  // Capturing `step` keeps alive the grids that its rows refer to.
  return {
      [smoother = result.smoother, step](const StepWeights& weights) { return smoother(weights); },
      band, result.allows_any_precision};
}

}  // namespace lfakit::detail
