#include "solvers/matrix/matrix_kernels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "lfakit/error.hpp"
#include "solvers/matrix/matrix_solver.hpp"
#include "solvers/relaxation/sparse_triangles.hpp"
#include "support/lists.hpp"
#include "support/platform.hpp"

namespace lfakit::detail {
namespace {

SharedCsr shared_csr(Csr matrix) { return std::make_shared<const Csr>(std::move(matrix)); }

/// Whether the matrix is block diagonal, with blocks of `parts` rows.
bool is_block_diagonal(const Csr& matrix, int parts) {
  for (int row = 0; row < matrix.height(); ++row) {
    for (const int column : matrix.columns_of(row)) {
      if (column / parts != row / parts) return false;
    }
  }
  return true;
}

SweepKernel csr_kernel(const SharedCsr& matrix, Order order) {
  return operator_kernel(is_block_diagonal(*matrix, 1)
                             ? diagonal_operator(diagonal(*matrix))
                             : std::make_shared<const CsrOperator>(matrix),
                         order, true);
}

Csr linear_combination(const std::vector<double>& factors, const std::vector<SharedCsr>& matrices) {
  SparseMatrix sum{.column_count = matrices.front()->width};
  for (int row = 0; row < matrices.front()->height(); ++row) {
    for (std::size_t k = 0; k < factors.size(); ++k) {
      matrices[k]->for_each_in(row, [&](int column, double value) {
        sum.columns.push_back(column);
        sum.values.push_back(factors[k] * value);
      });
    }
    sum.row_starts.push_back(std::ssize(sum.values));
  }
  return checked_csr(sum, "matrix");
}

/// In a Schur complement, each velocity couples all the constraints that it enters.
void require_room_for_schur(const Csr& left, const Csr& right, int level) {
  constexpr double bytes_per_entry = 100;  // in its copies and its factors
  double entries = 0;
  for (int row = 0; row < left.height(); ++row) {
    std::size_t longest = 0;
    for (const int column : left.columns_of(row))
      longest = std::max(longest, right.columns_of(column).size());
    entries += static_cast<double>(longest);
  }
  if (bytes_per_entry * entries > 0.9 * memory_limit())
    throw InputError(
        "schur-sweeps",
        fmt::format(
            "the Schur complement on level {} has over {:.2g} entries, as when an unknown enters "
            "most constraints, and does not fit in memory; give a number of sweeps",
            level, entries));
}

/// The triangular parts for a pass whose blocks need not be consecutive rows.
SparseTriangles reordered_triangles(const LevelMatrix& level, const Pass& pass,
                                    SparseTriangles::Sides sides) {
  const auto block_of_row = [&](int row) { return pass.places[row].turn; };
  std::vector<int> rows(level.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(),
                   [&](int a, int b) { return block_of_row(a) < block_of_row(b); });
  std::vector<Patch> blocks(block_of_row(rows.back()) + 1);
  for (const int row : rows) blocks[block_of_row(row)].push_back({row});
  const Csr picked = selection(level.size(), rows);
  const auto reordered = [&](const Csr& matrix) {
    return product(product(picked, matrix), transposed(picked));
  };
  SparseTriangles triangles(
      reordered(*level.matrix), reordered(additive_inverse(level, blocks)),
      [&](int row) { return block_of_row(rows[row]); }, sides);
  if (!std::is_sorted(rows.begin(), rows.end())) triangles.places = rows;
  return triangles;
}

}  // namespace

OperandMatrices::OperandMatrices(const LevelMatrix& relaxed)
    : level_(relaxed), points_{relaxed.parts} {
  for (int row = 0; row < relaxed.size(); ++row)
    points_.roles.push_back(relaxed.is_constraint(row) ? Role::constraint : Role::primal);
}

LevelMatrix OperandMatrices::level_of(const Operand& operand) {
  return {(*this)(operand), level_.fields, level_.field_of, level_.level, level_.parts};
}

SharedCsr OperandMatrices::form(const RowWise& kind) {
  return shared_csr(changed_rows(
      *(*this)(kind.source), [&](Stencil& row, int index) { kind.change(row, index, points_); }));
}

SharedCsr OperandMatrices::form(const Product& kind) {
  return shared_csr(product(*(*this)(kind.left), *(*this)(kind.right)));
}

// Avoids forming the product, which a single dense column of `left` would fill in.
SharedCsr OperandMatrices::form(const ProductDiagonal& kind) {
  const Csr& right = *(*this)(kind.right);
  Stencil centre;
  return shared_csr(changed_rows(*(*this)(kind.left), [&](Stencil& row, int index) {
    centre.clear();
    const int first = index - index % level_.parts;
    for (int column = first; column < first + level_.parts; ++column) {
      double sum = 0;
      for (const Entry& entry : row) sum += entry.value * right.at(entry.column, column);
      if (sum != 0) centre.push_back({index, column, {}, sum});
    }
    row = centre;
  }));
}

SharedCsr OperandMatrices::form(const PatchInverse& kind) {
  return shared_csr(additive_inverse(level_of(kind.source), kind.patches));
}

SharedCsr OperandMatrices::form(const IncompleteFactors& kind) {
  return shared_csr(
      incomplete_factors(*(*this)(kind.source), level_.parts, kind.fill, [&](int row) {
        return fmt::format("row {} (counting from 0) on level {}", row / level_.parts,
                           level_.level);
      }));
}

SharedCsr OperandMatrices::form(const GivenStencil& /*kind*/) {
  throw InputError("matrix", "a stencil needs a grid, and matrices have none");
}

KernelSetup MatrixKernels::kernel(const Operation& operation) {
  if (const auto* operand = std::get_if<Operand>(&operation)) return product_kernel(*operand);
  if (const auto* solve = solve_of<TriangularSolve>(operation))
    return substitution_kernel(solve->matrix, solve->pass, solve->share, false);
  if (const auto* solve = solve_of<TwoSidedSolve>(operation))
    return substitution_kernel(solve->matrix, solve->pass, solve->share, true);
  if (const auto* sweep = solve_of<PatchSweep>(operation)) return patch_sweep_kernel(*sweep);
  return constraint_kernel(std::get<std::shared_ptr<const Solve>>(operation)->matrix,
                           solve_of<DiagonalSolve>(operation) != nullptr);
}

// A product of sparse factors may be dense, so it is formed only if one factor is diagonal.
KernelSetup MatrixKernels::product_kernel(const Operand& operand) {
  const auto is_diagonal = [&](const Operand& factor) {
    return is_block_diagonal(*operands_(factor), operands_.level().parts);
  };
  const auto* factors = kind_of<Product>(operand);
  if (factors == nullptr || is_diagonal(factors->left) || is_diagonal(factors->right))
    return fixed_kernel(csr_kernel(operands_(operand), order));
  const KernelSetup left = product_kernel(factors->left);
  const KernelSetup right = product_kernel(factors->right);
  return order == Order::forward ? chained_kernels(right, left) : chained_kernels(left, right);
}

KernelSetup MatrixKernels::substitution_kernel(const Operand& matrix, const Pass& pass,
                                               const Coefficient& share, bool is_two_sided) {
  using Sides = SparseTriangles::Sides;
  const Sides sides = is_two_sided ? Sides::both : pass.is_backward ? Sides::upper : Sides::lower;
  if (!pass.places.empty())
    return triangles_kernel(reordered_triangles(operands_.level_of(matrix), pass, sides), share,
                            order);
  const Csr& entries = *operands_(matrix);
  const int parts = pass.rows_per_block;
  return triangles_kernel(
      {entries, inverse_diagonal(entries, parts), [&](int row) { return row / parts; }, sides},
      share, order);
}

KernelSetup MatrixKernels::patch_sweep_kernel(const PatchSweep& sweep) {
  auto& solved = solved_patches_[sweep.patches.get()];
  if (!solved)
    solved =
        std::make_shared<const SolvedPatches>(operands_.level_of(sweep.matrix), *sweep.patches);
  return [solved, omega = sweep.omega, is_backward = sweep.is_backward,
          direction = order](const StepWeights& weights) {
    return solving_kernel([=, weight = omega(weights)](const Vector& r, Vector& e) {
      solved->sweep(weight, is_backward, direction, r, e);
    });
  };
}

KernelSetup MatrixKernels::constraint_kernel(const WeightedSum& sum, bool is_diagonal) {
  LevelMatrix level = operands_.level();
  for (const auto& term : sum) {
    if (const auto* factors = kind_of<Product>(term.second))
      require_room_for_schur(*operands_(factors->left), *operands_(factors->right), level.level);
  }
  WeightedSum terms = nonzero_terms(
      sum, [&](const Operand& operand) { return operands_(operand)->values.empty(); });
  // An exact solve takes the whole matrix, with the identity for the other unknowns.
  if (!is_diagonal || terms.empty())
    terms.emplace_back(is_diagonal ? 0 : 1, identity_on(Role::primal));
  for (Field& field : level.fields) field.constraint = false;
  const auto matrices = mapped(terms, [&](const auto& term) { return operands_(term.second); });
  return cached_kernel(
      terms, [=, direction = order](const std::vector<double>& values) -> KernelSetup {
        Csr matrix = linear_combination(values, matrices);
        if (is_diagonal)
          return fixed_kernel(
              csr_kernel(shared_csr(inverse_diagonal(matrix, level.parts)), direction));
        const auto solver = std::make_shared<const MatrixSolver>(
            LevelMatrix{shared_csr(std::move(matrix)), level.fields, level.field_of, level.level});
        return [=](const StepWeights& /*weights*/) {
          return solving_kernel(
              [=](const Vector& r, Vector& e) { solver->solve(r, e, direction); });
        };
      });
}

}  // namespace lfakit::detail
