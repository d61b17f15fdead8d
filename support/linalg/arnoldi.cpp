#include "support/linalg/arnoldi.hpp"

#include <algorithm>
#include <cmath>

#include "support/linalg/kernels.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

using Vector = std::vector<double>;

/// A V = V H + (last entry of the last column) v e^T
class KrylovBasis {
 public:
  KrylovBasis(std::size_t size, const ArnoldiOptions& options)
      : spread_(options.spread), next_(size) {
    Random random(options.seed);
    if (spread_) random.skip(spread_->first);
    for (double& entry : next_) entry = random.uniform(-1, 1);
    if (!options.start.empty()) next_ = options.start;
    remainder_ = norm(next_);
  }

  [[nodiscard]] int steps() const { return static_cast<int>(basis_.size()); }
  /// The basis spans an invariant subspace.
  [[nodiscard]] bool exhausted() const { return remainder_ == 0; }

  void extend(const LinearMap& map) {
    const std::size_t size = next_.size();
    assign_scaled(size, 1 / remainder_, next_.data(), next_.data());
    basis_.push_back(next_);
    map(basis_.back().data(), next_.data());
    const double initial = norm(next_);
    if (!std::isfinite(initial)) throw Overflow();
    Vector column(basis_.size() + 1);
    remainder_ = initial;
    for (int pass = 0; pass < 2; ++pass) {  // a second pass only after heavy cancellation
      const double before = remainder_;
      for (std::size_t i = 0; i < basis_.size(); ++i) {
        const double share = inner(basis_[i], next_);
        add_scaled(size, -share, basis_[i].data(), next_.data());
        column[i] += share;
      }
      remainder_ = norm(next_);
      if (remainder_ > 0.5 * before) break;
    }
    if (remainder_ <= 1e-15 * initial || basis_.size() == (spread_ ? spread_->total : size))
      remainder_ = 0;
    column.back() = remainder_;
    columns_.push_back(std::move(column));
  }

  /// The leading Ritz pairs, with vectors in the coordinates of the basis.
  [[nodiscard]] ArnoldiResult ritz_pairs(const ArnoldiOptions& options) const {
    const int m = steps();
    Blocks h(1, m, m);
    for (int j = 0; j < m; ++j) {
      for (int i = 0; i <= std::min(j + 1, m - 1); ++i) h[i][j] = columns_[j][i];
    }
    const auto values = hessenberg_eigenvalues(h);
    const double largest = std::max(std::abs(values.front()), 1e-300);
    ArnoldiResult result;
    int seen = 0;
    for (const Complex value : values) {
      if (value.imag() < 0) continue;
      const bool wanted = seen++ < options.wanted;
      if (!wanted && (!result.converged || seen > options.wanted + options.extra ||
                      std::abs(value) < 1e-7 * largest))
        break;
      auto vector = hessenberg_eigenvector(h, value);
      const double residual = exhausted() ? 0 : remainder_ * std::abs(vector.back()) / largest;
      if (wanted && !(residual <= result.residual)) result.residual = residual;
      result.converged =
          result.residual <= options.tolerance ||
          (result.residual < 0.01 && largest * (1 + 30 * result.residual) < options.floor);
      if (wanted || residual < 1e-3 * std::abs(value) / largest)
        result.pairs.push_back({value, std::move(vector)});
    }
    return result;
  }

  [[nodiscard]] std::vector<Complex> expand(const std::vector<Complex>& coordinates) const {
    const std::size_t size = next_.size();
    Vector real(size);
    Vector imaginary(size);
    for (std::size_t k = 0; k < basis_.size(); ++k) {
      add_scaled(size, coordinates[k].real(), basis_[k].data(), real.data());
      add_scaled(size, coordinates[k].imag(), basis_[k].data(), imaginary.data());
    }
    std::vector<Complex> vector(size);
    for (std::size_t i = 0; i < size; ++i) vector[i] = {real[i], imaginary[i]};
    return vector;
  }

 private:
  [[nodiscard]] double inner(const Vector& x, const Vector& y) const {
    const double own = dot(x.size(), x.data(), y.data());
    return spread_ ? spread_->sum(own) : own;
  }
  [[nodiscard]] double norm(const Vector& x) const { return std::sqrt(inner(x, x)); }

  std::optional<ArnoldiOptions::Spread> spread_;
  std::vector<Vector> basis_;
  std::vector<Vector> columns_;  // of H
  Vector next_;
  double remainder_;
};

}  // namespace

std::vector<Complex> hessenberg_eigenvector(const Blocks& h, Complex value) {
  const int m = h.rows();
  const double scale = 1 / std::max(h.norm(), 1e-300);
  std::vector<Complex> u(static_cast<std::size_t>(m) * m);
  for (int i = 0; i < m; ++i) {
    for (int j = std::max(i - 1, 0); j < m; ++j) u[i * m + j] = scale * h[i][j];
    u[i * m + i] -= scale * value;
  }
  // Not e_1: a second copy of a multiple eigenvalue has no part in it.
  std::vector<Complex> x(m);
  Random random(0);
  for (Complex& entry : x) entry = random.uniform(1, 2);
  for (int k = 0; k < m; ++k) {
    Complex* row = &u[k * m];
    Complex* next = row + m;
    if (k + 1 < m && std::norm(next[k]) > std::norm(row[k])) {
      std::swap_ranges(row + k, next, next + k);
      std::swap(x[k], x[k + 1]);
    }
    if (std::norm(row[k]) < 1e-60) row[k] = 1e-30;
    row[k] = std::conj(row[k]) / std::norm(row[k]);
    if (k + 1 == m) break;
    const Complex factor = next[k] * row[k];
    for (int j = k + 1; j < m; ++j) next[j] -= factor * row[j];
    x[k + 1] -= factor * x[k];
  }
  double squares = 0;
  for (int i = m - 1; i >= 0; --i) {
    for (int j = i + 1; j < m; ++j) x[i] -= u[i * m + j] * x[j];
    x[i] *= u[i * m + i];
    squares += std::norm(x[i]);
  }
  for (Complex& entry : x) entry /= std::sqrt(squares);
  return x;
}

ArnoldiResult arnoldi(std::size_t size, const LinearMap& map, const ArnoldiOptions& options) {
  KrylovBasis basis(size, options);
  for (int target = options.first_check;; target += std::max(3, target / 3)) {
    while (basis.steps() < std::min(target, options.most_steps) && !basis.exhausted()) {
      basis.extend(map);
    }
    ArnoldiResult result = basis.ritz_pairs(options);
    if (result.converged || basis.steps() >= options.most_steps) {
      for (auto& pair : result.pairs) {
        pair.vector = options.vectors ? basis.expand(pair.vector) : std::vector<Complex>();
      }
      return result;
    }
    throw_if_stopped();
  }
}

}  // namespace lfakit::detail
