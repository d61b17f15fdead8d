#include "assembly/factorization.hpp"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <algorithm>
#include <memory>
#include <mutex>
#include <numeric>

#include "support/parallel.hpp"
#include "support/random.hpp"
#include "support/sparse/supernodes.hpp"

namespace lfakit::detail {
namespace {

using Permutation = Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int>;

/// Approximate minimum degree ordering. An unknown with a zero diagonal is delayed until most of
/// its neighbours (by squared coupling) are eliminated. Its pivot then holds much of the Schur
/// complement's diagonal entry, so LDL^T needs no pivoting.
Permutation saddle_point_order(const EigenSparse& matrix) {
  const int n = static_cast<int>(matrix.rows());
  Permutation by_degree;
  Eigen::AMDOrdering<int>()(matrix.selfadjointView<Eigen::Lower>(), by_degree);
  std::vector<double> position(n);
  for (int k = 0; k < n; ++k) position[by_degree.indices()[k]] = k;
  for (int column = 0; column < n; ++column) {
    if (matrix.coeff(column, column) != 0) continue;
    std::vector<std::pair<double, double>> couplings;
    double total = 0;
    for (EigenSparse::InnerIterator entry(matrix, column); entry; ++entry) {
      couplings.emplace_back(position[entry.row()], entry.value() * entry.value());
      total += couplings.back().second;
    }
    std::sort(couplings.begin(), couplings.end());
    double eliminated = 0;
    for (std::size_t k = 0; k < couplings.size() && eliminated < 0.6 * total; ++k) {
      eliminated += couplings[k].second;
      position[column] = std::max(position[column], couplings[k].first + 0.5);
    }
  }
  Permutation order(n);
  std::iota(order.indices().begin(), order.indices().end(), 0);
  std::stable_sort(order.indices().begin(), order.indices().end(),
                   [&](int a, int b) { return position[a] < position[b]; });
  return order.inverse();
}

using Ldlt = Eigen::SimplicialLDLT<EigenSparse, Eigen::Upper, Eigen::NaturalOrdering<int>>;

/// Eigen's LDL^T factors with supernodal solves; Eigen's solves process one entry at a time.
class SymmetricFactors {
 public:
  SymmetricFactors(std::unique_ptr<const Ldlt> ldlt, Permutation order)
      : ldlt_(std::move(ldlt)),
        lower_(ldlt_->matrixL().nestedExpression()),
        order_(std::move(order)),
        inverse_diagonal_(ldlt_->vectorD().cwiseInverse()),
        supernodes_({lower_.outerIndexPtr(), static_cast<std::size_t>(lower_.cols() + 1)},
                    {lower_.innerIndexPtr(), static_cast<std::size_t>(lower_.nonZeros())}) {}

  void solve(Eigen::VectorXd& x) const {
    solve_with(lower_.valuePtr(), inverse_diagonal_.data(), x);
  }

  void solve_roughly(Eigen::VectorXd& x) const {
    make_single_precision_copy();
    solve_with(single_values_.data(), single_diagonal_.data(), x);
  }

  void solve_batch(EigenBatch& x) const {
    make_single_precision_copy();
    const int* places = order_.indices().data();
    EigenBatch work(batch_size, x.cols());
    for (Eigen::Index i = 0; i < x.cols(); ++i) work.col(places[i]) = x.col(i);
    supernodes_.solve_batch(single_values_.data(), single_diagonal_.data(), work.data());
    for (Eigen::Index i = 0; i < x.cols(); ++i) x.col(i) = work.col(places[i]);
  }

 private:
  void make_single_precision_copy() const {
    std::call_once(single_precision_once_, [&] {
      single_values_.assign(lower_.valuePtr(), lower_.valuePtr() + lower_.nonZeros());
      single_diagonal_.assign(inverse_diagonal_.begin(), inverse_diagonal_.end());
    });
  }

  template <class Number>
  void solve_with(const Number* values, const Number* inverse_diagonal, Eigen::VectorXd& x) const {
    const int* places = order_.indices().data();
    std::vector<Number> work(x.size());
    for (Eigen::Index i = 0; i < x.size(); ++i) work[places[i]] = static_cast<Number>(x[i]);
    supernodes_.solve(values, inverse_diagonal, work.data());
    for (Eigen::Index i = 0; i < x.size(); ++i) x[i] = work[places[i]];
  }

  std::unique_ptr<const Ldlt> ldlt_;
  const EigenSparse& lower_;
  Permutation order_;
  Eigen::VectorXd inverse_diagonal_;
  Supernodes supernodes_;
  mutable std::once_flag single_precision_once_;
  mutable std::vector<float> single_values_, single_diagonal_;
};

std::optional<Factorization> ldlt_factorization(const EigenSparse& matrix) {
  if (!is_symmetric(matrix)) return {};
  const Permutation order = saddle_point_order(matrix);
  EigenSparse permuted(matrix.rows(), matrix.cols());
  permuted.selfadjointView<Eigen::Upper>() =
      matrix.selfadjointView<Eigen::Lower>().twistedBy(order);
  throw_if_stopped();
  auto ldlt = std::make_unique<const Ldlt>(permuted);
  if (ldlt->info() != Eigen::Success) return {};
  const auto factors = std::make_shared<const SymmetricFactors>(std::move(ldlt), order);
  const auto solve = [factors](Eigen::VectorXd& x) { factors->solve(x); };
  return Factorization{solve, solve, [factors](Eigen::VectorXd& x) { factors->solve_roughly(x); },
                       [factors](EigenBatch& x) { factors->solve_batch(x); }};
}

/// Whether solving A x = A v recovers a random vector v to the relative tolerance.
bool recovers(const Factorization& factors, const EigenSparse& matrix, double tolerance) {
  Random random(0);
  Eigen::VectorXd wanted(matrix.rows());
  for (double& entry : wanted) entry = random.uniform(-1, 1);
  Eigen::VectorXd x = matrix * wanted;
  factors.solve(x);
  return (x - wanted).norm() <= tolerance * wanted.norm();
}

}  // namespace

bool is_symmetric(const EigenSparse& matrix) {
  constexpr double rounding = 1e-14;  // rounding error of the sums in R K P
  return (matrix - EigenSparse(matrix.transpose())).norm() <= rounding * matrix.norm();
}

std::optional<Factorization> lu_factorization(const EigenSparse& matrix) {
  throw_if_stopped();
  const auto lu = std::make_shared<Eigen::SparseLU<EigenSparse>>();
  lu->analyzePattern(matrix);
  throw_if_stopped();
  lu->factorize(matrix);
  if (lu->info() != Eigen::Success) return {};
  return Factorization{[lu](Eigen::VectorXd& x) { x = lu->solve(Eigen::VectorXd(x)); },
                       [lu](Eigen::VectorXd& x) { x = lu->transpose().solve(Eigen::VectorXd(x)); }};
}

std::optional<Factorization> factorization(const EigenSparse& matrix) {
  // LDL^T does not pivot, so it is accepted only if half the digits are correct. A singular matrix
  // loses the null-space component of the test vector, a fraction of about 1 / sqrt(rows), which
  // exceeds the tolerance for LU at any size that fits in memory.
  constexpr double ldlt_tolerance = 1e-8;
  constexpr double lu_tolerance = 1e-4;
  if (auto ldlt = ldlt_factorization(matrix); ldlt && recovers(*ldlt, matrix, ldlt_tolerance))
    return ldlt;
  if (auto lu = lu_factorization(matrix); lu && recovers(*lu, matrix, lu_tolerance)) return lu;
  return {};
}

}  // namespace lfakit::detail
