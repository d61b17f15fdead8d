// The pseudoinverse without dense borders: project b onto the range, pin one unknown for each null
// vector, and project the null space out of the result.
#include "solvers/direct_solver.hpp"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <algorithm>
#include <numeric>

#include "lfa/linalg/elimination.hpp"
#include "lfa/support/random.hpp"
#include "lfakit/error.hpp"
#include "solvers/mesh/null_space.hpp"

namespace lfakit::detail {
namespace {

using Matrix = Eigen::SparseMatrix<double>;
using Permutation = Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int>;
using Solve = std::function<void(Vector&)>;

Eigen::Map<Eigen::VectorXd> view(Vector& x) {
  return {x.data(), static_cast<Eigen::Index>(x.size())};
}

/// One unknown for each null vector, such that zeros there leave no null vector.
std::vector<int> pins(const std::vector<Constants>& basis, const std::vector<int>& points) {
  if (basis.empty()) return {};
  Blocks rows(1, static_cast<int>(basis.size()), static_cast<int>(basis.front().size()));
  for (int k = 0; k < rows.rows(); ++k) std::copy(basis[k].begin(), basis[k].end(), rows[k]);
  std::vector<int> result = independent_columns(rows);
  for (int& pin : result)
    pin = static_cast<int>(std::find(points.begin(), points.end(), pin) - points.begin());
  return result;
}

Matrix pinned(const SparseMatrix& matrix, const std::vector<int>& rows,
              const std::vector<int>& columns) {
  const int n = static_cast<int>(matrix.row_starts.size()) - 1;
  std::vector<Eigen::Triplet<double>> triplets;
  std::vector<double> largest(n);
  for (int row = 0; row < n; ++row) {
    triplets.emplace_back(row, row, 0);  // the ordering takes a row without a diagonal for dense
    for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
      triplets.emplace_back(row, static_cast<int>(matrix.columns[k]), matrix.values[k]);
      largest[row] = std::max(largest[row], std::abs(matrix.values[k]));
    }
  }
  for (std::size_t k = 0; k < rows.size(); ++k) {
    triplets.emplace_back(rows[k], columns[k],
                          largest[rows[k]] > 0 ? std::sqrt(2.0) * largest[rows[k]] : 1);
  }
  Matrix result(n, n);
  result.setFromTriplets(triplets.begin(), triplets.end());
  return result;
}

/// Minimum degree, with each zero diagonal put off until most of what it couples to is
/// eliminated. Its pivot is then a good part of a Schur complement, so LDL^T needs no pivoting.
Permutation saddle_point_order(const Matrix& matrix) {
  const int n = static_cast<int>(matrix.rows());
  Permutation by_degree;
  Eigen::AMDOrdering<int>()(matrix.selfadjointView<Eigen::Lower>(), by_degree);
  std::vector<double> turn(n);
  for (int k = 0; k < n; ++k) turn[by_degree.indices()[k]] = k;
  for (int column = 0; column < n; ++column) {
    if (matrix.coeff(column, column) != 0) continue;
    std::vector<std::pair<double, double>> couplings;
    double total = 0;
    for (Matrix::InnerIterator entry(matrix, column); entry; ++entry) {
      couplings.emplace_back(turn[entry.row()], entry.value() * entry.value());
      total += couplings.back().second;
    }
    std::sort(couplings.begin(), couplings.end());
    double passed = 0;
    for (std::size_t k = 0; k < couplings.size() && passed < 0.6 * total; ++k) {
      passed += couplings[k].second;
      turn[column] = std::max(turn[column], couplings[k].first + 0.5);
    }
  }
  Permutation order(n);
  std::iota(order.indices().begin(), order.indices().end(), 0);
  std::stable_sort(order.indices().begin(), order.indices().end(),
                   [&](int a, int b) { return turn[a] < turn[b]; });
  return order.inverse();
}

Solve symmetric_solver(const Matrix& matrix) {
  if ((matrix - Matrix(matrix.transpose())).norm() > 1e-14 * matrix.norm()) return {};
  const Permutation order = saddle_point_order(matrix);
  Matrix permuted(matrix.rows(), matrix.cols());
  permuted.selfadjointView<Eigen::Upper>() =
      matrix.selfadjointView<Eigen::Lower>().twistedBy(order);
  const auto ldlt =
      std::make_shared<Eigen::SimplicialLDLT<Matrix, Eigen::Upper, Eigen::NaturalOrdering<int>>>(
          permuted);
  if (ldlt->info() != Eigen::Success) return {};
  return [ldlt, order](Vector& x) {
    Eigen::VectorXd work = order * view(x);
    work = ldlt->solve(work);
    view(x) = order.transpose() * work;
  };
}

Solve general_solver(const Matrix& matrix) {
  const auto lu = std::make_shared<Eigen::SparseLU<Matrix>>(matrix);
  if (lu->info() != Eigen::Success) return {};
  return [lu](Vector& x) { view(x) = lu->solve(Eigen::VectorXd(view(x))).eval(); };
}

/// Whether `solve` gives back a random vector from its image.
bool recovers(const Solve& solve, const Matrix& matrix, double tolerance) {
  if (!solve) return false;
  Random random(0);
  Eigen::VectorXd wanted(matrix.rows());
  for (double& entry : wanted) entry = random.uniform(-1, 1);
  Vector x(matrix.rows());
  view(x) = matrix * wanted;
  solve(x);
  return (view(x) - wanted).norm() <= tolerance * wanted.norm();
}

}  // namespace

DirectSolver::DirectSolver(const Operator& op, const Grid& grid, Unknowns unknowns) {
  std::vector<int> points;
  for (const Site& site : grid.free_sites()) {
    if (unknowns == Unknowns::constraints && !grid.layout().is_constraint(site.point)) continue;
    indices_.push_back(grid.index(site));
    points.push_back(site.point);
  }
  if (indices_.empty()) return;
  const SparseMatrix assembled = assemble(op, indices_, grid.vector_size());
  const auto right = null_constants(assembled, points, false);
  const auto left = null_constants(assembled, points, true);
  std::vector<std::ptrdiff_t> all(points.size());
  std::iota(all.begin(), all.end(), 0);
  right_null_ = orthonormal_vectors(right, points, all, all.size());
  left_null_ = orthonormal_vectors(left, points, all, all.size());

  if (left.size() == right.size()) {
    const Matrix matrix = pinned(assembled, pins(left, points), pins(right, points));
    solve_in_place_ = symmetric_solver(matrix);
    if (recovers(solve_in_place_, matrix, 1e-8)) return;
    solve_in_place_ = general_solver(matrix);
    if (recovers(solve_in_place_, matrix, 1e-4)) return;
  }
  throw ComputationError(
      "a matrix that the cycle solves exactly is singular on this mesh, beyond its constant null "
      "vectors; try fewer levels, or another mesh size or boundary");
}

void DirectSolver::solve(const Vector& b, Vector& x) const {
  if (indices_.empty()) return;
  Vector work(indices_.size());
  for (std::size_t i = 0; i < indices_.size(); ++i) work[i] = b[indices_[i]];
  work.project_out(left_null_);
  solve_in_place_(work);
  work.project_out(right_null_);
  for (std::size_t i = 0; i < indices_.size(); ++i) x[indices_[i]] = work[i];
}

}  // namespace lfakit::detail
