// The pseudoinverse without dense borders: project b onto the range, pin one unknown for each null
// vector, and project the null space out of the result.
#include "solvers/direct_solver.hpp"

#include <algorithm>

#include "lfakit/error.hpp"
#include "solvers/mesh/abandonable.hpp"
#include "solvers/mesh/factorization.hpp"
#include "solvers/mesh/null_space.hpp"
#include "support/linalg/elimination.hpp"

namespace lfakit::detail {
namespace {

using Columns = std::vector<Eigen::VectorXd>;

[[noreturn]] void throw_singular() {
  throw ComputationError(
      "a matrix that the cycle solves exactly is singular on this mesh, beyond its constant null "
      "vectors, or so nearly that rounding decides (an anisotropy of 1e-10 does that on a periodic "
      "mesh); try fewer levels, or another mesh size or boundary");
}

void remove_parts(Eigen::VectorXd& x, const Columns& orthonormal) {
  for (const Eigen::VectorXd& column : orthonormal) x -= column.dot(x) * column;
}

Columns orthonormalized(Columns columns) {
  Columns basis;
  for (Eigen::VectorXd& column : columns) {
    for (int pass = 0; pass < 2; ++pass) remove_parts(column, basis);  // twice is enough (Kahan)
    basis.push_back(column.normalized());
  }
  return basis;
}

/// The null vectors that are constants, orthonormal.
Columns constant_null_vectors(const SparseMatrix& matrix, const std::vector<int>& points,
                              bool transposed) {
  Columns columns;
  for (const Constants& constants : null_constants(matrix, points, transposed)) {
    Eigen::VectorXd& column = columns.emplace_back(std::ssize(points));
    std::transform(points.begin(), points.end(), column.begin(),
                   [&](int point) { return constants[point]; });
  }
  return orthonormalized(std::move(columns));
}

/// One unknown for each null vector, such that zeros there leave no null vector.
std::vector<int> pins(const Columns& basis) {
  if (basis.empty()) return {};
  Blocks rows(1, static_cast<int>(basis.size()), static_cast<int>(basis.front().size()));
  for (int k = 0; k < rows.rows(); ++k) std::copy(basis[k].begin(), basis[k].end(), rows[k]);
  return independent_columns(rows);
}

/// Scales each row and column by the unit of its field, and returns those.
Units to_natural_units(SparseMatrix& matrix, const std::vector<int>& points, const Layout& layout,
                       const std::vector<Field>& fields) {
  const auto for_each_entry = [&](const auto& visit) {
    for (std::size_t row = 0; row < points.size(); ++row) {
      for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k)
        visit(layout[points[row]].field, layout[points[matrix.columns[k]]].field, matrix.values[k]);
    }
  };
  std::vector<double> sizes(fields.size() * fields.size());
  for_each_entry([&](int row, int column, double value) {
    double& size = sizes[row * fields.size() + column];
    size = std::max(size, std::abs(value));
  });
  Units units = natural_units(sizes, fields);
  for_each_entry([&](int row, int column, double& value) {
    value = value * units.equations[row] * units.unknowns[column];
  });
  return units;
}

EigenSparse with_whole_diagonal(const SparseMatrix& matrix) {
  const int n = static_cast<int>(matrix.row_starts.size()) - 1;
  std::vector<Eigen::Triplet<double>> triplets;
  for (int row = 0; row < n; ++row) {
    triplets.emplace_back(row, row, 0);  // the ordering takes a row without a diagonal for dense
    for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k)
      triplets.emplace_back(row, static_cast<int>(matrix.columns[k]), matrix.values[k]);
  }
  EigenSparse result(n, n);
  result.setFromTriplets(triplets.begin(), triplets.end());
  return result;
}

/// One step of inverse iteration on the transpose, from the right null vectors. It shows where the
/// left ones are large: against a flow they fall exponentially, and a pin there would not hold.
Columns rough_left_null_vectors(const EigenSparse& matrix, Columns right) {
  EigenSparse shifted = matrix;
  shifted.diagonal().array() += 1e-8;  // halfway from the rounding to the entries
  const auto factors = lu_factorization(shifted);
  if (!factors) throw_singular();
  for (Eigen::VectorXd& column : right) factors->solve_transposed(column);
  return orthonormalized(std::move(right));
}

}  // namespace

struct DirectSolver::Pseudoinverse {
  Pseudoinverse(SparseMatrix assembled, const std::vector<int>& points, const Layout& layout,
                Unknowns which) {
    std::vector<Field> fields = layout.fields();
    if (which == Unknowns::constraints) {  // their diagonal is a Schur complement, not a small term
      for (Field& field : fields) field.constraint = false;
    }
    units = to_natural_units(assembled, points, layout, fields);
    for (const int point : points) field_of.push_back(layout[point].field);
    EigenSparse matrix = with_whole_diagonal(assembled);
    throw_if_stopped();

    right_null = constant_null_vectors(assembled, points, false);
    left_null = is_symmetric(matrix) ? right_null : constant_null_vectors(assembled, points, true);
    if (left_null.size() > right_null.size()) throw_singular();
    const bool left_is_known = left_null.size() == right_null.size();
    if (!left_is_known) left_null = rough_left_null_vectors(matrix, right_null);

    const auto rows = pins(left_null);
    const auto columns = pins(right_null);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      double largest = 0;
      for (auto j = assembled.row_starts[rows[k]]; j < assembled.row_starts[rows[k] + 1]; ++j)
        largest = std::max(largest, std::abs(assembled.values[j]));
      // Irrational, so that it cancels no entry.
      matrix.coeffRef(rows[k], columns[k]) += largest > 0 ? std::sqrt(2.0) * largest : 1;
    }
    matrix.makeCompressed();
    assembled = {};
    auto regular = factorization(matrix);
    if (!regular) throw_singular();
    pinned = *std::move(regular);
    if (left_is_known) return;

    // (K + sum_k s_k e_row(k) e_column(k)^T)^T w = e_column(k) leaves K^T w in the span of the
    // e_column(k). It is also orthogonal to the right null vectors, and so zero.
    for (std::size_t k = 0; k < columns.size(); ++k) {
      left_null[k] = Eigen::VectorXd::Unit(matrix.rows(), columns[k]);
      pinned.solve_transposed(left_null[k]);
    }
    left_null = orthonormalized(std::move(left_null));
  }

  Units units;
  std::vector<int> field_of;  ///< each unknown
  Columns right_null;         ///< orthonormal, in natural units
  Columns left_null;
  Factorization pinned;
};

DirectSolver::DirectSolver(const Operator& op, const Grid& grid, Unknowns unknowns) {
  std::vector<int> points;
  grid.for_each([&](const Site& site, Grid::State state) {
    if (state != Grid::State::free) return;
    if (unknowns == Unknowns::constraints && !grid.layout().is_constraint(site.point)) return;
    indices_.push_back(grid.index(site));
    points.push_back(site.point);
  });
  if (indices_.empty()) return;
  SparseMatrix assembled = assemble(op, indices_, grid.vector_size());
  constexpr std::size_t few_entries = 20'000;  // factorized within a tenth of a second
  const bool is_quick = assembled.values.size() < few_entries;
  auto factorize = [matrix = std::move(assembled), points = std::move(points),
                    layout = grid.layout(), unknowns]() mutable {
    return std::make_shared<const Pseudoinverse>(std::move(matrix), points, layout, unknowns);
  };
  pseudoinverse_ = is_quick ? factorize() : run_abandonable(std::move(factorize));
}

void DirectSolver::solve(const Vector& b, Vector& x) const {
  if (indices_.empty()) return;
  const auto& [units, field_of, right_null, left_null, pinned] = *pseudoinverse_;
  Eigen::VectorXd work(std::ssize(indices_));
  for (Eigen::Index i = 0; i < work.size(); ++i)
    work[i] = units.equations[field_of[i]] * b[indices_[i]];
  remove_parts(work, left_null);
  pinned.solve(work);
  remove_parts(work, right_null);
  for (Eigen::Index i = 0; i < work.size(); ++i)
    x[indices_[i]] = units.unknowns[field_of[i]] * work[i];
}

}  // namespace lfakit::detail
