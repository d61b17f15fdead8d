#include "solvers/krylov/iteration.hpp"

#include <fmt/format.h>

#include <array>
#include "support/linalg/dense.hpp"
#include "support/parallel.hpp"
#include "support/progress.hpp"

namespace lfakit::detail {
double finite_norm(double norm) {
  if (!std::isfinite(norm)) throw Overflow();
  return norm;
}

Vector equilibrating_weights(const Levels& levels) {
  Vector weights = levels.row_sums();
  // Empty rows, and vector entries that hold no unknown, get the smallest weight of all rows.
  const double largest = *std::max_element(weights.data(), weights.data() + weights.size());
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] = 1 / (weights[i] > 0 ? weights[i] : largest);
  return weights;
}

double weighted_norm(const Vector& r, const Vector* row_weights) {
  if (row_weights == nullptr) return r.norm();
  double squares = 0;
  for (std::size_t i = 0; i < r.size(); ++i) squares += std::pow((*row_weights)[i] * r[i], 2);
  return std::sqrt(squares);
}

bool History::ends_with(double norm, const Stopping& stopping) {
  residuals.push_back(finite_norm(norm));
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
    // Or rounding in that component would limit the attainable residual.
    x.project_out(levels.null_space());
    levels.op().residual(b, x, r);
    if (history.ends_with(weighted_norm(r, stopping.row_weights), stopping)) return history;
    progress.advance();
    cycle.apply(r, correction);
    x.add(1, correction);
  }
}

History decay(CycleRunner& cycle, const Vector& start, const Stopping& stopping) {
  Vector x = cycle.make_vector();
  x.assign(1, start);
  double scale = 1;  // true error = scale * x, so that x stays in the range of floats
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

History conjugate_gradients(CycleRunner& cycle, const Vector& b, Vector& x,
                            const Stopping& stopping) {
  const Levels& levels = cycle.levels();
  Vector direction = levels.make_vector();
  Vector next = levels.make_vector();
  Vector image = levels.make_vector();  // K direction
  Vector r = levels.make_vector();
  const auto dot = [](const Vector& a, const Vector& c) { return a.dots({&c, 1}).front(); };
  Progress progress("iteration");
  // Restart from the true residual if the recursively updated residual has drifted from it.
  for (History history{{0}};;) {
    x.project_out(levels.null_space());
    levels.op().residual(b, x, r);
    history.residuals.back() = finite_norm(weighted_norm(r, stopping.row_weights));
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
      const double previous = std::exchange(energy, finite_norm(dot(direction, image)));
      if (energy == 0 || energy * previous < 0)
        throw ComputationError(
            "the matrix is indefinite or the cycle singular, so cg breaks down; use fgmres");
      const std::array step{-dot(direction, r) / energy};
      x.add(-step[0], direction);
      const double norm = r.add(step, {&image, 1});
      history.residuals.push_back(finite_norm(
          stopping.row_weights == nullptr ? norm : weighted_norm(r, stopping.row_weights)));
    }
  }
}

}  // namespace lfakit::detail
