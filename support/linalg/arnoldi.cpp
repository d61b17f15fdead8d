#include "support/linalg/arnoldi.hpp"

#include <algorithm>
#include <cmath>

#include "support/linalg/hessenberg.hpp"
#include "support/linalg/kernels.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

using Vector = std::vector<double>;

/// The Arnoldi relation A V = V H + remainder v e_m^T, where v is the next basis vector.
class KrylovBasis {
 public:
  KrylovBasis(std::size_t size, const ArnoldiOptions& options)
      : spread_(options.spread), next_(size) {
    Random random(options.seed);
    if (spread_) random.skip(spread_->first);
    for (double& entry : next_) entry = random.uniform(-1, 1);
    constexpr std::size_t usual_steps = 16;
    storage_.reserve(usual_steps);
    basis_.reserve(usual_steps);
    projections_.reserve(usual_steps);
    entries_.reserve(usual_steps * (usual_steps + 3) / 2);
    if (!options.start.empty()) next_ = options.start;
    remainder_ = norm(next_);
  }

  [[nodiscard]] int steps() const { return static_cast<int>(basis_.size()); }
  /// The basis spans an invariant subspace.
  [[nodiscard]] bool exhausted() const { return remainder_ == 0; }

  void extend(const LinearMap& map) {
    const std::size_t size = next_.size();
    double* added = storage_.emplace_back(size).data();
    assign_scaled(size, 1 / remainder_, next_.data(), added);
    basis_.push_back(added);
    map(added, next_.data());
    const double initial = norm(next_);
    if (!std::isfinite(initial)) throw Overflow();
    entries_.resize(entries_.size() + basis_.size() + 1);
    const auto column = std::span(entries_).last(basis_.size() + 1);
    projections_.resize(basis_.size());
    remainder_ = initial;
    for (int pass = 0; pass < 2; ++pass) {  // Gram-Schmidt, and again after cancellation
      const double before = remainder_;
      dot_each(size, basis_, next_.data(), projections_.data());
      for (std::size_t i = 0; i < basis_.size(); ++i) {
        if (spread_) projections_[i] = spread_->sum(projections_[i]);
        column[i] += projections_[i];
      }
      add_combination(size, -1, projections_.data(), basis_, next_.data());
      remainder_ = norm(next_);
      if (remainder_ > 0.7 * before) break;
    }
    if (remainder_ <= 1e-15 * initial || basis_.size() == (spread_ ? spread_->total : size))
      remainder_ = 0;
    column.back() = remainder_;
  }

  /// The leading Ritz pairs, with vectors in the coordinates of the basis.
  [[nodiscard]] ArnoldiResult ritz_pairs(const ArnoldiOptions& options) const {
    const int m = steps();
    Blocks h(1, m, m);
    for (int j = 0; j < m; ++j) {
      for (int i = 0; i <= std::min(j + 1, m - 1); ++i) h[i][j] = entries_[j * (j + 3) / 2 + i];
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
    if (result.converged && !exhausted() && m < options.most_steps)
      result.converged = !may_be_overtaken(h, values, options);
    return result;
  }

  /// An isolated eigenvalue converges long before the edge of a cluster does, even if that edge
  /// lies further out. A Ritz value from the cluster has a large residual while it is still moving.
  [[nodiscard]] bool may_be_overtaken(const Blocks& h, const std::vector<Complex>& values,
                                      const ArnoldiOptions& options) const {
    constexpr double residuals_to_go = 3;
    const double lead = std::max(std::abs(values.front()), options.floor);
    return std::any_of(values.begin() + 1, values.end(), [&](Complex value) {
      if (value.imag() < 0 || std::abs(value) < lead / 2) return false;
      const double residual = remainder_ * std::abs(hessenberg_eigenvector(h, value).back());
      return std::abs(value) + residuals_to_go * residual >
             lead * (1 + (residuals_to_go + 1) * options.tolerance);
    });
  }

  [[nodiscard]] std::vector<Complex> expand(const std::vector<Complex>& coordinates) const {
    const std::size_t size = next_.size();
    const std::size_t m = basis_.size();
    Blocks factors(2, 1, steps());
    for (std::size_t k = 0; k < m; ++k) {
      factors[0][k] = coordinates[k].real();
      factors[1][k] = coordinates[k].imag();
    }
    Blocks parts(2, 1, static_cast<int>(size));
    for (const int part : {0, 1}) add_combination(size, 1, factors[part], basis_, parts[part]);
    std::vector<Complex> vector(size);
    for (std::size_t i = 0; i < size; ++i) vector[i] = {parts[0][i], parts[1][i]};
    return vector;
  }

 private:
  [[nodiscard]] double norm(const Vector& x) const {
    const double local_sum = dot(x.size(), x.data(), x.data());
    return std::sqrt(spread_ ? spread_->sum(local_sum) : local_sum);
  }

  std::optional<ArnoldiOptions::Spread> spread_;
  std::vector<RecycledArray> storage_;
  std::vector<const double*> basis_;
  Vector entries_;  // of H, by columns
  Vector projections_;
  Vector next_;
  double remainder_;
};

}  // namespace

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
