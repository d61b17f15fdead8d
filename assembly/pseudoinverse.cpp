// The pseudoinverse without bordering the matrix by dense rows and columns: project b onto the
// range, pin one unknown for each null vector, and project the null space out of the result.
#include "assembly/pseudoinverse.hpp"

#include <algorithm>

#include "assembly/factorization.hpp"
#include "assembly/null_space.hpp"
#include "lfakit/error.hpp"
#include "support/linalg/elimination.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

using Columns = std::vector<Eigen::VectorXd>;

[[noreturn]] void throw_singular() {
  throw ComputationError(
      "a matrix that the cycle solves exactly is singular on this mesh, in more than a few "
      "vectors, or so nearly that rounding decides (an anisotropy of 1e-10 does that on a periodic "
      "mesh); try fewer levels, or another mesh size or boundary");
}

void project_out(Eigen::VectorXd& x, const Columns& orthonormal) {
  for (const Eigen::VectorXd& column : orthonormal) x -= column.dot(x) * column;
}

void project_out(EigenBatch& x, const Columns& orthonormal) {
  for (const Eigen::VectorXd& column : orthonormal) {
    Eigen::Matrix<float, batch_size, 1> coefficients = Eigen::Matrix<float, batch_size, 1>::Zero();
    for (Eigen::Index i = 0; i < x.cols(); ++i)
      coefficients += static_cast<float>(column[i]) * x.col(i);
    for (Eigen::Index i = 0; i < x.cols(); ++i)
      x.col(i) -= static_cast<float>(column[i]) * coefficients;
  }
}

/// Gram-Schmidt. Drops a column if its component orthogonal to the earlier columns has a norm of at
/// most `negligible`.
Columns orthonormalized(Columns columns, double negligible = 0) {
  Columns basis;
  for (Eigen::VectorXd& column : columns) {
    for (int pass = 0; pass < 2; ++pass) project_out(column, basis);  // twice is enough (Kahan)
    if (column.norm() > negligible) basis.push_back(column.normalized());
  }
  return basis;
}

/// An orthonormal basis of the null vectors in the span of the shapes. If the unknowns lie on one
/// line, a linear function normal to the line is constant on them, so some combinations of the
/// shapes are zero and others repeat.
Columns null_vectors_from_shapes(const SparseMatrix& matrix, const std::vector<Site>& sites,
                                 const NullShapes& shapes, bool transposed) {
  Columns columns;
  for (const NullVector& coefficients : null_basis(matrix, sites, shapes, transposed)) {
    Eigen::VectorXd& column = columns.emplace_back(std::ssize(sites));
    std::transform(sites.begin(), sites.end(), column.begin(),
                   [&](const Site& site) { return shapes.value(coefficients, site); });
    column /=
        Eigen::Map<const Eigen::VectorXd>(coefficients.data(), std::ssize(coefficients)).norm();
  }
  return orthonormalized(std::move(columns), 1e-8);
}

/// One unknown for each null vector, chosen so that no nonzero null vector vanishes at all of them.
std::vector<int> pins(const Columns& basis) {
  if (basis.empty()) return {};
  Blocks rows(1, static_cast<int>(basis.size()), static_cast<int>(basis.front().size()));
  for (int k = 0; k < rows.rows(); ++k) std::copy(basis[k].begin(), basis[k].end(), rows[k]);
  return independent_columns(rows);
}

/// Scales each row and column by the unit of its field, and returns the units.
Units to_natural_units(SparseMatrix& matrix, const std::vector<int>& field_of,
                       const std::vector<Field>& fields) {
  const auto for_each_entry = [&](const auto& visit) {
    for (std::size_t row = 0; row < field_of.size(); ++row) {
      for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k)
        visit(field_of[row], field_of[matrix.columns[k]], matrix.values[k]);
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
    // The ordering treats a row without a diagonal entry as dense.
    triplets.emplace_back(row, row, 0);
    for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k)
      triplets.emplace_back(row, static_cast<int>(matrix.columns[k]), matrix.values[k]);
  }
  EigenSparse result(n, n);
  result.setFromTriplets(triplets.begin(), triplets.end());
  return result;
}

/// K + sum_k s_k e_row(k) e_column(k)^T, with s_k of the size of its row.
EigenSparse with_pins(EigenSparse matrix, const std::vector<int>& rows,
                      const std::vector<int>& columns) {
  Eigen::VectorXd largest = Eigen::VectorXd::Zero(matrix.rows());
  for (Eigen::Index k = 0; k < matrix.nonZeros(); ++k) {
    double& row_maximum = largest[matrix.innerIndexPtr()[k]];
    row_maximum = std::max(row_maximum, std::abs(matrix.valuePtr()[k]));
  }
  for (std::size_t k = 0; k < rows.size(); ++k) {  // irrational, so that it cancels no entry
    const double size = largest[rows[k]];
    matrix.coeffRef(rows[k], columns[k]) += size > 0 ? std::sqrt(2.0) * size : 1;
  }
  matrix.makeCompressed();
  return matrix;
}

/// One step of inverse iteration on the transpose, from the right null vectors. It shows where the
/// left null vectors are large: with convection they decay exponentially against the flow, and
/// pinning an unknown where they are tiny would leave the matrix nearly singular.
Columns rough_left_null_vectors(const EigenSparse& matrix, Columns right) {
  EigenSparse shifted = matrix;
  shifted.diagonal().array() += 1e-8;  // geometric mean of the rounding error and the entries
  const auto factors = lu_factorization(shifted);
  if (!factors) throw_singular();
  for (Eigen::VectorXd& column : right) factors->solve_transposed(column);
  return orthonormalized(std::move(right));
}

/// Null vectors of any shape, by inverse iteration, each orthogonal to the earlier vectors.
Columns iterated_null_vectors(const EigenSparse& matrix, Order order, double rounding) {
  EigenSparse shifted = matrix;
  shifted.diagonal().array() += 3 * rounding;
  const auto factors = lu_factorization(shifted);
  Random random(0);
  Columns basis;
  while (factors && std::ssize(basis) < matrix.rows() && basis.size() < most_null_vectors) {
    Eigen::VectorXd x(matrix.rows());
    for (double& entry : x) entry = random.uniform(-1, 1);
    for (int step = 0; step < 4; ++step) {
      throw_if_stopped();
      (order == Order::forward ? factors->solve : factors->solve_transposed)(x);
      for (int pass = 0; pass < 2; ++pass) project_out(x, basis);
      x.normalize();
    }
    if (!((order == Order::forward ? (matrix * x).norm() : (matrix.transpose() * x).norm()) <
          rounding))
      break;
    basis.push_back(std::move(x));
  }
  return basis;
}

/// On a mesh one cell across, many pressure modes may lie in the null space of the gradient.
bool may_have_any_rank(const Grid& grid, std::size_t rows) {
  constexpr std::size_t most_rows = 200;  // their singular values take a fraction of a second
  const Index3 cells = grid.size() * grid.layout().tile();
  return rows <= most_rows &&
         *std::min_element(cells.begin(), cells.begin() + grid.layout().dimension()) == 1;
}

Factorization by_singular_values(const EigenSparse& matrix) {
  const int n = static_cast<int>(matrix.rows());
  Blocks dense(1, n, n);
  for (int column = 0; column < n; ++column) {
    for (EigenSparse::InnerIterator entry(matrix, column); entry; ++entry)
      dense[static_cast<int>(entry.row())][column] = entry.value();
  }
  const auto times = [n](const Blocks& factor) {
    return [n, factor](Eigen::VectorXd& x) {
      Blocks column(1, n, 1);
      std::copy_n(x.data(), n, column[0]);
      std::copy_n((factor * column)[0], n, x.data());
    };
  };
  // The cutoff is above the rounding error of R K P.
  const Blocks inverse = pseudoinverse(dense, 1e-11 * dense.norm());
  return {times(inverse), times(transposed(inverse))};
}

}  // namespace

struct Pseudoinverse::Factors {
  Factors(SparseMatrix assembled, const std::vector<Site>& sites, const Grid& grid, Unknowns which,
          Rank rank) {
    std::vector<Field> fields = grid.layout().fields();
    if (which == Unknowns::constraints) {  // their diagonal is a Schur complement, not a small term
      for (Field& field : fields) field.constraint = false;
    }
    for (const Site& site : sites) field_of.push_back(grid.layout()[site.point].field);
    units = to_natural_units(assembled, field_of, fields);
    EigenSparse matrix = with_whole_diagonal(assembled);
    throw_if_stopped();

    if (rank == Rank::unknown) {
      if (may_have_any_rank(grid, sites.size())) {
        pinned = by_singular_values(matrix);
        return;
      }
      const NullShapes shapes(grid);
      right_null = null_vectors_from_shapes(assembled, sites, shapes, false);
      left_null = is_symmetric(matrix) ? right_null
                                       : null_vectors_from_shapes(assembled, sites, shapes, true);
    }
    assembled = {};
    // Stencil entries have full precision, so the tolerance is tighter than for a matrix file.
    if (!pin_and_factorize(matrix)) factorize_singular(matrix, 1e-13);
  }

  explicit Factors(const SparseMatrix& assembled)
      : units{{1}, {1}}, field_of(assembled.row_starts.size() - 1) {
    const EigenSparse matrix = with_whole_diagonal(assembled);
    // The tolerance covers the rounding errors of assembly and of a few Galerkin products.
    if (!pin_and_factorize(matrix)) factorize_singular(matrix, 1e-11);
  }

  void factorize_singular(const EigenSparse& matrix, double rounding) {
    const std::size_t known = right_null.size();
    right_null = iterated_null_vectors(matrix, Order::forward, rounding);
    if (right_null.size() <= known) throw_singular();
    left_null = is_symmetric(matrix) ? right_null
                                     : iterated_null_vectors(matrix, Order::backward, rounding);
    if (!pin_and_factorize(matrix)) throw_singular();
  }

  /// Returns false if the matrix has more null vectors than are known.
  bool pin_and_factorize(const EigenSparse& matrix) {
    if (left_null.size() > right_null.size()) return false;
    const bool left_is_known = left_null.size() == right_null.size();
    if (!left_is_known) left_null = rough_left_null_vectors(matrix, right_null);

    const auto rows = pins(left_null);
    const auto columns = pins(right_null);
    if (rows.size() != columns.size()) return false;
    auto regular =
        rows.empty() ? factorization(matrix) : factorization(with_pins(matrix, rows, columns));
    if (!regular) return false;
    pinned = *std::move(regular);
    if (left_is_known) return true;

    // (K + sum_k s_k e_row(k) e_column(k)^T)^T w = e_column(k) leaves K^T w in the span of the
    // e_column(k). It is also orthogonal to the right null vectors, and so zero.
    for (std::size_t k = 0; k < columns.size(); ++k) {
      left_null[k] = Eigen::VectorXd::Unit(matrix.rows(), columns[k]);
      pinned.solve_transposed(left_null[k]);
    }
    left_null = orthonormalized(std::move(left_null));
    return true;
  }

  Units units;
  std::vector<int> field_of;  ///< the field of each unknown
  Columns right_null;         ///< orthonormal, in natural units
  Columns left_null;
  Factorization pinned;
};

Pseudoinverse::Pseudoinverse(SparseMatrix matrix, const std::vector<Site>& sites, const Grid& grid,
                             Unknowns unknowns, Rank rank) {
  if (!sites.empty())
    factors_ = std::make_shared<const Factors>(std::move(matrix), sites, grid, unknowns, rank);
}

Pseudoinverse::Pseudoinverse(const SparseMatrix& matrix)
    : factors_(std::make_shared<const Factors>(matrix)) {}

std::vector<std::vector<double>> Pseudoinverse::null_space() const {
  std::vector<std::vector<double>> vectors;
  for (const Eigen::VectorXd& column : factors_->right_null)
    vectors.emplace_back(column.begin(), column.end());
  return vectors;
}

void Pseudoinverse::apply(std::span<double> x, Order order, Precision precision) const {
  if (x.empty()) return;
  const auto& [units, field_of, right_null, left_null, pinned] = *factors_;
  const bool is_forward = order == Order::forward;
  const auto& before = is_forward ? units.equations : units.unknowns;
  const auto& after = is_forward ? units.unknowns : units.equations;
  Eigen::VectorXd work(std::ssize(x));
  for (Eigen::Index i = 0; i < work.size(); ++i) work[i] = before[field_of[i]] * x[i];
  project_out(work, is_forward ? left_null : right_null);
  const auto& solve = precision == Precision::full ? pinned.solve : pinned.solve_roughly;
  (is_forward ? solve : pinned.solve_transposed)(work);
  project_out(work, is_forward ? right_null : left_null);
  for (Eigen::Index i = 0; i < work.size(); ++i) x[i] = after[field_of[i]] * work[i];
}

void Pseudoinverse::apply_to_batch(std::span<float> x) const {
  if (x.empty()) return;
  const auto& [units, field_of, right_null, left_null, pinned] = *factors_;
  Eigen::Map<EigenBatch> members(x.data(), batch_size, std::ssize(field_of));
  if (!pinned.solve_batch) {
    for (int member = 0; member < batch_size; ++member) {
      Eigen::RowVectorXd vector = members.row(member).cast<double>();
      apply({vector.data(), field_of.size()});
      members.row(member) = vector.cast<float>();
    }
    return;
  }
  EigenBatch work(batch_size, members.cols());
  for (Eigen::Index i = 0; i < work.cols(); ++i)
    work.col(i) = static_cast<float>(units.equations[field_of[i]]) * members.col(i);
  project_out(work, left_null);
  pinned.solve_batch(work);
  project_out(work, right_null);
  for (Eigen::Index i = 0; i < work.cols(); ++i)
    members.col(i) = static_cast<float>(units.unknowns[field_of[i]]) * work.col(i);
}

}  // namespace lfakit::detail
