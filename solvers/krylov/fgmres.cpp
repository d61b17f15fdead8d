#include <fmt/format.h>

#include <array>
#include <cmath>
#include <utility>

#include "solvers/krylov/iteration.hpp"
#include "support/linalg/dense.hpp"
#include "support/parallel.hpp"
#include "support/platform.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

using Coefficients = std::vector<Complex>;

/// min |beta e_1 - H y|, kept triangular by Givens rotations as columns arrive.
class LeastSquares {
 public:
  explicit LeastSquares(double beta) : right_side_{beta} {}

  /// `below` is the subdiagonal entry. Returns the new least-squares residual.
  double append(Coefficients column, double below) {
    const std::size_t j = columns_.size();
    for (std::size_t i = 0; i < j; ++i) rotations_[i].apply(column[i], column[i + 1]);
    const double radius = std::hypot(std::abs(column[j]), below);
    rotations_.push_back(radius > 0 ? Rotation{column[j] / radius, below / radius}
                                    : Rotation{0, 1});
    column[j] = radius;
    right_side_.emplace_back();
    rotations_[j].apply(right_side_[j], right_side_[j + 1]);
    columns_.push_back(std::move(column));
    return std::abs(right_side_.back());
  }

  [[nodiscard]] Coefficients solution() const {
    Coefficients y(right_side_.begin(), right_side_.end() - 1);
    for (std::size_t j = y.size(); j-- > 0;) {
      y[j] = columns_[j][j] == 0.0 ? 0 : y[j] / columns_[j][j].real();
      for (std::size_t i = 0; i < j; ++i) y[i] -= columns_[j][i] * y[j];
    }
    return y;
  }

 private:
  /// [conj(c) s; -s c]
  struct Rotation {
    Complex c;
    double s;

    void apply(Complex& a, Complex& b) const {
      const Complex old = std::exchange(a, std::conj(c) * a + s * b);
      b = c * b - s * old;
    }
  };

  std::vector<Coefficients> columns_;
  std::vector<Rotation> rotations_;
  Coefficients right_side_;
};

/// Inner products and combinations with complex coefficients, of vectors in real form. For a real
/// problem the imaginary parts are zero, and cost nothing.
class ComplexSpace {
 public:
  explicit ComplexSpace(const Levels& levels)
      : parts_(levels.complex_parts()),
        times_i_(parts_.empty() ? Vector() : levels.make_vector()) {}

  /// basis[k]^H x
  Coefficients dots(const Vector& x, std::span<const Vector> basis) {
    const auto real = x.dots(basis);
    Coefficients result(real.begin(), real.end());
    if (parts_.empty()) return result;
    multiply_by_i(x, times_i_);
    const auto dots_of_i_x = times_i_.dots(basis);
    for (std::size_t k = 0; k < result.size(); ++k) result[k].imag(-dots_of_i_x[k]);
    return result;
  }

  /// x += sign sum_k factors[k] basis[k]. Returns the new norm.
  double add(Vector& x, double sign, const Coefficients& factors, std::span<const Vector> basis) {
    std::vector<double> part(factors.size());
    if (!parts_.empty()) {
      for (std::size_t k = 0; k < part.size(); ++k) part[k] = factors[k].imag();
      times_i_.set_zero();
      times_i_.add(part, basis);
      multiply_by_i(times_i_, times_i_);
      x.add(sign, times_i_);
    }
    for (std::size_t k = 0; k < part.size(); ++k) part[k] = sign * factors[k].real();
    return x.add(part, basis);
  }

 private:
  /// out = i in, where `out` may be `in`.
  void multiply_by_i(const Vector& in, Vector& out) const {
    for (const auto& [real, imaginary] : parts_) {
      const double old_real = in[real];
      out[real] = -in[imaginary];
      out[imaginary] = old_real;
    }
  }

  std::vector<std::array<std::ptrdiff_t, 2>> parts_;
  Vector times_i_;
};

/// Each step stores a basis vector and a preconditioned direction.
double bytes_of_steps(double steps, double vector_size) { return 16 * steps * vector_size; }

/// The flexible Arnoldi relation W K Z = V H.
class FlexibleBasis {
 public:
  FlexibleBasis(CycleRunner& cycle, const Vector* row_weights)
      : cycle_(cycle), weights_(row_weights), space_(cycle.levels()) {
    basis_.push_back(levels().make_vector());
    if (weights_ != nullptr || cycle.precision() != Precision::full) work_ = levels().make_vector();
  }

  [[nodiscard]] int steps() const { return steps_; }
  [[nodiscard]] int allocated_steps() const { return static_cast<int>(directions_.size()); }
  /// A lucky breakdown: the solution lies in the current space.
  [[nodiscard]] bool is_exhausted() const { return norm_ < 1e-150; }

  /// Returns |W (b - K x)|.
  double restart(const Vector& b, const Vector& x) {
    levels().op().residual(b, x, basis_[0]);
    weigh(basis_[0]);
    steps_ = 0;
    norm_ = finite_norm(basis_[0].norm());
    least_squares_ = LeastSquares(norm_);
    return norm_;
  }

  /// Takes one Arnoldi step, and returns the least-squares residual in the enlarged space.
  double extend() {
    const int j = steps_++;
    if (allocated_steps() == j) {
      directions_.push_back(cycle_.make_vector());
      basis_.push_back(levels().make_vector());
    }
    basis_[j].assign(1 / norm_, basis_[j]);
    apply_minus_identity(basis_[j], directions_[j], basis_[j + 1]);
    // If the cycle is good, K z is close to v. Subtracting v first then leaves so little
    // cancellation that one pass of classical Gram-Schmidt is enough. A long basis gets two passes.
    Coefficients column(steps_);
    column[j] = 1;
    for (int pass = 0; pass < (j < fgmres_restart ? 1 : 2); ++pass) {
      const Coefficients projections = space_.dots(basis_[j + 1], std::span(basis_).first(steps_));
      norm_ = finite_norm(space_.add(basis_[j + 1], -1, projections, basis_));
      for (int k = 0; k < steps_; ++k) column[k] += projections[k];
    }
    return least_squares_.append(std::move(column), norm_);
  }

  void correct(Vector& x) { space_.add(x, 1, least_squares_.solution(), directions_); }

 private:
  [[nodiscard]] const Levels& levels() const { return cycle_.levels(); }

  void weigh(Vector& r) const {
    for (std::size_t i = 0; weights_ != nullptr && i < r.size(); ++i) r[i] *= (*weights_)[i];
  }

  /// z = B W^-1 v, and rest = W K z - v.
  void apply_minus_identity(const Vector& v, Vector& z, Vector& rest) {
    for (std::size_t i = 0; weights_ != nullptr && i < v.size(); ++i)
      work_[i] = v[i] / (*weights_)[i];
    const Vector& r = weights_ != nullptr ? work_ : v;
    cycle_.apply(r, z);
    const bool is_full = z.precision() == Precision::full;
    if (!is_full) work_.assign(1, z);
    levels().op().apply(is_full ? z : work_, rest, 1, &r, -1);
    weigh(rest);
  }

  CycleRunner& cycle_;
  const Vector* weights_;  // only with a cycle in full precision
  ComplexSpace space_;
  std::vector<Vector> basis_, directions_;  // both grow only as far as they are needed
  Vector work_;
  LeastSquares least_squares_{0};
  int steps_ = 0;
  double norm_ = 0;  // of the last basis vector, which is not yet normalized
};

/// Whether to double the restart length instead of restarting, given the residual `reduction` since
/// the last restart.
bool should_lengthen(const FlexibleBasis& basis, double reduction, double vector_size) {
  constexpr double stalled = 1e-3;  // a rate of 0.7 per step over 20 steps
  constexpr int longest = 640;      // beyond this, Gram-Schmidt costs more than any cycle
  const double more_bytes =
      bytes_of_steps(2 * basis.steps() - basis.allocated_steps(), vector_size);
  return reduction > stalled && basis.steps() < longest &&
         peak_memory() + more_bytes < 0.7 * memory_limit();
}

}  // namespace

void check_restart(std::optional<int> restart, int most_iterations, double vector_size) {
  if (!restart) return;
  require_range("restart", *restart, 1, 10'000);
  const double bytes = bytes_of_steps(std::min(*restart, most_iterations), vector_size);
  if (bytes > 0.9 * memory_limit())
    throw InputError(
        "restart",
        fmt::format("{} steps would need about {:.3g} GB of memory, and there are {:.3g} GB",
                    *restart, bytes / 1e9, memory_limit() / 1e9));
}

History fgmres(CycleRunner& cycle, const Vector& b, Vector& x, const Stopping& stopping) {
  FlexibleBasis basis(cycle, stopping.row_weights);
  int length = stopping.restart.value_or(fgmres_restart);
  Progress progress("iteration");
  for (History history{{0}};;) {
    x.project_out(cycle.levels().null_space());
    const double at_restart = history.residuals.back() = basis.restart(b, x);
    const double target = stopping.target(history.residuals.front());
    history.converged = at_restart < target;
    if (history.converged || history.iterations() == stopping.most_iterations) return history;

    while (basis.steps() < length && history.iterations() < stopping.most_iterations) {
      throw_if_stopped();
      progress.advance();
      const double residual = history.residuals.emplace_back(basis.extend());
      if (residual < target || basis.is_exhausted()) break;
      if (!stopping.restart && basis.steps() == length &&
          should_lengthen(basis, residual / at_restart, static_cast<double>(x.size())))
        length *= 2;
    }
    basis.correct(x);
  }
}

}  // namespace lfakit::detail
