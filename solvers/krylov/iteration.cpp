#include "solvers/krylov/iteration.hpp"

#include <fmt/core.h>

#include <array>
#include "support/linalg/dense.hpp"
#include "support/parallel.hpp"
#include "support/progress.hpp"

namespace lfakit::detail {
namespace {

double finite(double norm) {
  if (!std::isfinite(norm)) throw Overflow();
  return norm;
}

/// min |beta e_1 - H y|, kept triangular by Givens rotations as columns arrive.
class LeastSquares {
 public:
  explicit LeastSquares(double beta) : right_side_{beta} {}

  /// Returns the new least residual.
  double append(std::vector<double> column) {
    const std::size_t j = columns_.size();
    const auto rotate = [](const std::pair<double, double>& rotation, double& a, double& b) {
      const auto [c, s] = rotation;
      const double old = std::exchange(a, c * a + s * b);
      b = c * b - s * old;
    };
    for (std::size_t i = 0; i < j; ++i) rotate(rotations_[i], column[i], column[i + 1]);
    const double radius = std::hypot(column[j], column[j + 1]);
    rotations_.push_back(radius > 0 ? std::pair(column[j] / radius, column[j + 1] / radius)
                                    : std::pair(0.0, 1.0));
    column[j] = radius;
    right_side_.push_back(0);
    rotate(rotations_[j], right_side_[j], right_side_[j + 1]);
    columns_.push_back(std::move(column));
    return std::abs(right_side_.back());
  }

  [[nodiscard]] std::vector<double> solution() const {
    std::vector<double> y(right_side_.begin(), right_side_.end() - 1);
    for (std::size_t j = y.size(); j-- > 0;) {
      y[j] = columns_[j][j] == 0 ? 0 : y[j] / columns_[j][j];
      for (std::size_t i = 0; i < j; ++i) y[i] -= columns_[j][i] * y[j];
    }
    return y;
  }

 private:
  std::vector<std::vector<double>> columns_;
  std::vector<std::pair<double, double>> rotations_;
  std::vector<double> right_side_;
};

}  // namespace

bool History::ends_with(double norm, const Stopping& stopping) {
  residuals.push_back(finite(norm));
  converged = norm < stopping.target(residuals.front());
  return converged || iterations() == stopping.most_iterations ||
         norm > hopeless_growth * residuals.front();
}

void check_tolerances(double tolerance, std::optional<double> relative) {
  const auto check = [](const char* flag, double value) {
    if (!(value >= 1e-100 && value < 1))
      throw InputError(flag, fmt::format("must be at least 1e-100 and below 1, not {}", value));
  };
  if (relative) check("rtol", *relative);
  if (!relative || tolerance != 0) check("tol", tolerance);
}

std::vector<std::string> solve_warnings(const History& history) {
  if (history.iterations() > 0 || !history.converged || history.residuals[0] == 0) return {};
  return {
      fmt::format("the solve converged at its zero start, whose residual of {:.3g} is already "
                  "under --tol, so nothing was solved; use --rtol, which is relative",
                  history.residuals[0])};
}

History iterate(CycleRunner& cycle, const Vector& b, Vector& x, const Stopping& stopping) {
  const Levels& levels = cycle.levels();
  Vector r = levels.make_vector();
  Vector correction = levels.make_vector();
  Progress progress("iteration");
  for (History history;;) {
    throw_if_stopped();
    x.project_out(levels.null_space());  // or its rounding would be a floor under the residual
    levels.op().residual(b, x, r);
    if (history.ends_with(r.norm(), stopping)) return history;
    progress.advance();
    cycle.apply(r, correction);
    x.add(1, correction);
  }
}

History decay(CycleRunner& cycle, const Vector& start, const Stopping& stopping) {
  Vector x = cycle.make_vector();
  x.assign(1, start);
  double scale = 1;  // of the error, which itself stays in the range of single precision
  Progress progress("iteration");
  for (History history;;) {
    throw_if_stopped();
    const auto& norms = history.residuals;
    if (const double size = norms.empty() ? 1 : norms.back() / scale / norms.front();
        size < 1e-3 || size > 1e3) {
      x.assign(1 / size, x);
      scale *= size;
    }
    x.project_out(cycle.levels().null_space());
    if (history.ends_with(scale * cycle.begin_cycle(x).norm(), stopping)) return history;
    progress.advance();
    cycle.finish_cycle(x);
  }
}

History fgmres(CycleRunner& cycle, const Vector& b, Vector& x, const Stopping& stopping) {
  const Levels& levels = cycle.levels();
  std::vector<Vector> basis;  // both grow only as far as they are needed
  std::vector<Vector> directions;
  basis.push_back(levels.make_vector());
  const bool is_single = cycle.precision() == Precision::single;
  Vector widened = is_single ? levels.make_vector() : Vector();
  Progress progress("iteration");
  for (History history{{0}};;) {
    x.project_out(levels.null_space());
    levels.op().residual(b, x, basis[0]);
    double norm = history.residuals.back() = finite(basis[0].norm());
    const double target = stopping.target(history.residuals.front());
    history.converged = norm < target;
    if (history.converged || history.iterations() == stopping.most_iterations) return history;

    LeastSquares least_squares(norm);
    for (std::size_t j = 0; j < fgmres_restart && history.iterations() < stopping.most_iterations;
         ++j) {
      throw_if_stopped();
      if (directions.size() == j) {
        directions.push_back(cycle.make_vector());
        basis.push_back(levels.make_vector());
      }
      basis[j].assign(1 / norm, basis[j]);
      progress.advance();
      cycle.apply(basis[j], directions[j]);
      // K z is close to v. Taking v off first leaves so little cancellation that one pass of
      // classical Gram-Schmidt is enough.
      Vector& next = basis[j + 1];
      if (is_single) widened.assign(1, directions[j]);
      levels.op().apply(is_single ? widened : directions[j], next, 1, &basis[j], -1);
      auto column = next.dots(std::span(basis).first(j + 1));
      auto removed = column;
      for (double& share : removed) share = -share;
      norm = finite(next.add(removed, basis));
      column[j] += 1;
      column.push_back(norm);
      history.residuals.push_back(least_squares.append(std::move(column)));
      if (history.residuals.back() < target || norm < 1e-150) break;
    }
    x.add(least_squares.solution(), directions);
  }
}

History conjugate_gradients(CycleRunner& cycle, const Vector& b, Vector& x,
                            const Stopping& stopping) {
  const Levels& levels = cycle.levels();
  Vector direction = levels.make_vector();
  Vector next = levels.make_vector();
  Vector image = levels.make_vector();  // K direction
  Vector r = levels.make_vector();
  const auto dot = [](const Vector& a, const Vector& c) { return a.dots({&c, 1}).front(); };
  Progress progress("iteration");
  for (History history{{0}};
       ;) {  // again from the true residual, if the updated one has drifted from it
    x.project_out(levels.null_space());
    levels.op().residual(b, x, r);
    history.residuals.back() = finite(r.norm());
    const double target = stopping.target(history.residuals.front());
    history.converged = history.residuals.back() < target;
    if (history.converged || history.iterations() == stopping.most_iterations) return history;

    for (double energy = 0;
         history.residuals.back() >= target && history.iterations() < stopping.most_iterations;) {
      throw_if_stopped();
      progress.advance();
      cycle.apply(r, next);
      next.project_out(levels.null_space());
      if (energy != 0) next.add(-dot(next, image) / energy, direction);
      std::swap(direction, next);
      levels.op().apply(direction, image);
      const double previous = std::exchange(energy, finite(dot(direction, image)));
      if (energy == 0 || energy * previous < 0)
        throw ComputationError(
            "the matrix is indefinite or the cycle singular, so cg breaks down; use fgmres");
      const std::array step{-dot(direction, r) / energy};
      x.add(-step[0], direction);
      history.residuals.push_back(finite(r.add(step, {&image, 1})));
    }
  }
}

}  // namespace lfakit::detail
