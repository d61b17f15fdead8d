#include "solvers/krylov/system_solve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "lfakit/error.hpp"
#include "solvers/krylov/iteration.hpp"
#include "solvers/null_search.hpp"
#include "support/lists.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

/// Tests symmetry with two random vectors. They are zero in penalized rows, which would otherwise
/// dominate the products.
bool has_symmetric_matrix(const Levels& levels) {
  Random random(0);
  std::array<Vector, 2> starts{levels.make_vector(), levels.make_vector()};
  std::array<Vector, 2> images{levels.make_vector(), levels.make_vector()};
  for (const int k : {0, 1}) {
    levels.for_each_unknown(
        [&](std::ptrdiff_t index, int /*field*/) { starts[k][index] = random.uniform(-1, 1); });
    for (const int row : levels.penalized()) starts[k][row] = 0;
    levels.op().apply(starts[k], images[k]);
  }
  // Each product is about the norm of an image, and is accurate to half of the digits even if the
  // matrix entries were rounded.
  return std::abs(images[0].dots(starts)[1] - images[1].dots(starts)[0]) <= 1e-8 * images[0].norm();
}

/// For a symmetric matrix, removes the component of b in the null space, which no x can match.
/// Returns the size of that component relative to b.
double remove_unreachable_part(const Levels& levels, Vector& b) {
  if (levels.null_space().empty() || !has_symmetric_matrix(levels)) return 0;
  const double whole = b.norm();
  double part = 0;
  for (const double share : b.dots(levels.null_space())) part = std::hypot(part, share);
  if (part > (1 - 1e-10) * whole)
    throw InputError("rhs",
                     "it lies in the null space of the matrix, so there is no solution; give one "
                     "of zero mean");
  // If the component is only rounding error, projecting it out would spread the error of the large
  // rows to the small rows.
  if (part <= 1e-14 * whole) return 0;
  const Vector weights = equilibrating_weights(levels);
  Vector removed = levels.make_vector();
  removed.assign(1, b);
  const double weighted_whole = weighted_norm(b, &weights);
  b.project_out(levels.null_space());
  removed.add(-1, b);
  return std::min(1.0, std::max(part / whole, weighted_norm(removed, &weights) / weighted_whole));
}

/// The binary exponent by which to rescale a vector whose squares might underflow or overflow;
/// otherwise 0.
int extreme_exponent(const Vector& b) {
  if (const double norm = b.norm(); norm > 1e-30 && norm < 1e30) return 0;
  double largest = 0;
  for (std::size_t i = 0; i < b.size(); ++i) largest = std::max(largest, std::abs(b[i]));
  return largest == 0 ? 0 : std::ilogb(finite_norm(largest));
}

void scale_by_power_of_two(Vector& x, int exponent) {
  for (std::size_t i = 0; exponent != 0 && i < x.size(); ++i) x[i] = std::ldexp(x[i], exponent);
}

/// The iteration, in as many stages as it takes to meet the tolerance in every row.
class StagedSolve {
 public:
  StagedSolve(CycleRunner& cycle, const Vector& b, Vector& x, Solver solver,
              const Stopping& stopping)
      : cycle_(cycle), b_(b), x_(x), solver_(solver), stopping_(stopping) {}

  Solution run() {
    x_.set_zero();
    history_ = iterations(stopping_);
    Solution solution{.warnings = solve_warnings(history_)};
    if (const int plain = history_.iterations(); history_.converged && plain > 0) {
      const Vector weights = equilibrating_weights(cycle_.levels());
      const bool has_scaled = continues_on_equilibrated_rows(weights);
      if ((history_.converged && continues_to_scale_of_small_rows(weights)) || has_scaled)
        solution.warnings.push_back(fmt::format(
            "the rows differ so much in scale that the residual met the tolerance after {} "
            "iterations while the small rows were unsolved, so the solve went on{}",
            plain, has_scaled ? ", with every row scaled alike" : ""));
    }
    if (history_.converged && unresolved_ > 0)
      solution.warnings.push_back(fmt::format(
          "the solution may be inaccurate: rounding in the largest rows is {:.1g} times the terms "
          "of "
          "the small rows, and the error can be far larger than that; scale penalties down, or "
          "eliminate the unknowns that they tie",
          unresolved_));
    solution.iterations = history_.iterations();
    solution.converged = history_.converged;
    solution.residuals = std::move(history_.residuals);
    return solution;
  }

 private:
  History iterations(const Stopping& stopping) {
    const auto method =
        std::array{fgmres, iterate, conjugate_gradients}.at(static_cast<int>(solver_));
    return method(cycle_, b_, x_, stopping);
  }

  [[nodiscard]] double residual_norm(const Vector* weights) const {
    Vector r = cycle_.levels().make_vector();
    cycle_.levels().op().residual(b_, x_, r);
    return weighted_norm(r, weights);
  }

  [[nodiscard]] double relative_tolerance() const {
    return stopping_.target(history_.residuals.front()) / history_.residuals.front();
  }

  /// Continues the iteration to a new target. The new residual norms are recorded times `scale`.
  void continue_to(double target, const Vector* weights, double scale, int most_iterations) {
    const History rest =
        iterations({.tolerance = target,
                    .most_iterations = std::min(most_iterations,
                                                stopping_.most_iterations - history_.iterations()),
                    .restart = stopping_.restart,
                    .row_weights = weights});
    history_.residuals.pop_back();
    for (const double norm : rest.residuals) history_.residuals.push_back(scale * norm);
    history_.converged = rest.converged;
  }

  /// Continues if |W r| / |W b| is far above the tolerance for |r| / |b|. Returns whether it did.
  bool continues_on_equilibrated_rows(const Vector& weights) {
    const double first = weighted_norm(b_, &weights);
    const double target = std::max(relative_tolerance() * first, rounding * x_.norm());
    if (!(residual_norm(&weights) > slack * target)) return false;
    continue_to(target, &weights, history_.residuals.front() / first, stopping_.most_iterations);
    return true;
  }

  /// A penalty that ties two unknowns together hides their real equation in the sum of two large
  /// rows, which no row scaling reveals. So |r| must also be small compared with the terms of the
  /// small rows, as far as rounding in the large rows allows.
  bool continues_to_scale_of_small_rows(const Vector& weights) {
    constexpr double wide_range = 1e4;
    const auto [lightest, heaviest] =
        std::minmax_element(weights.data(), weights.data() + weights.size());
    if (*heaviest < wide_range * *lightest) return false;
    std::vector<double> row_sums;
    double term_squares = 0;
    cycle_.levels().for_each_unknown([&](std::ptrdiff_t index, int /*field*/) {
      term_squares += std::pow(row_sums.emplace_back(1 / weights[index]) * x_[index], 2);
    });
    const auto quartile = row_sums.begin() + std::ssize(row_sums) / 4;
    std::nth_element(row_sums.begin(), quartile, row_sums.end());
    const double small_terms = *quartile * x_.norm();
    const double target = slack * relative_tolerance() * small_terms;
    const double floor = rounding * std::sqrt(term_squares);
    if (!(residual_norm(nullptr) > target)) return false;
    continue_to(std::max(target, slack * floor), nullptr, 1, stopping_.most_iterations);
    if (!history_.converged || !(residual_norm(nullptr) > target)) return true;
    // The target may be out of reach, and the residual may stagnate before it falls again.
    const int more = history_.iterations() + fgmres_restart;
    const bool has_iterations_left = history_.iterations() + more <= stopping_.most_iterations;
    continue_to(target, nullptr, 1, more);
    if (history_.converged) return true;
    unresolved_ = history_.residuals.back() / small_terms;
    history_.converged = has_iterations_left && history_.residuals.back() < slack * floor;
    return true;
  }

  static constexpr double slack = 100;       // typical ratio between fields of a well-scaled system
  static constexpr double rounding = 1e-15;  // of a residual, relative to its terms

  CycleRunner& cycle_;
  const Vector& b_;
  Vector& x_;
  Solver solver_;
  Stopping stopping_;
  History history_;
  double unresolved_ =
      0;  // the last residual over the small rows' terms, if rounding kept it large
};

}  // namespace

Solution solve_system(Levels& levels, CycleRunner& cycle, Vector& b, Vector& x,
                      const IterationOptions& options) {
  if (options.solver == Solver::cg && !has_symmetric_matrix(levels))
    throw InputError("solver",
                     fmt::format("cg needs a {} matrix, and this is none; use fgmres",
                                 levels.complex_parts().empty() ? "symmetric" : "Hermitian"));
  const Vector penalized = levels.take_penalized_values(b);
  const int exponent = extreme_exponent(b);
  scale_by_power_of_two(b, -exponent);
  const Stopping stopping{std::ldexp(options.tolerance, -exponent), options.max_iterations,
                          options.relative_tolerance, options.restart};

  double unreachable = remove_unreachable_part(levels, b);
  Solution solution = StagedSolve(cycle, b, x, options.solver, stopping).run();
  // A stagnating residual may be the component of b along a null vector that is not yet known.
  const auto& norms = solution.residuals;
  const bool stagnates = norms.size() > 2 && norms.back() > 0.5 * norms[norms.size() / 2];
  if (!solution.converged && stagnates &&
      complete_null_space(levels, cycle.weights(), NullTest::exact)) {
    unreachable = std::hypot(unreachable, remove_unreachable_part(levels, b));
    solution = StagedSolve(cycle, b, x, options.solver, stopping).run();
  }

  if (unreachable > 1e-8)
    solution.warnings.push_back(
        fmt::format("the matrix is singular, and a share of {:.2g} of the right-hand side lies in "
                    "its null space; that was left out, so x solves in the sense of least squares",
                    unreachable));
  if (!solution.converged && !levels.null_space().empty() && !has_symmetric_matrix(levels))
    solution.warnings.emplace_back(
        "the matrix is singular and not symmetric, so there is a solution only if the right-hand "
        "side is orthogonal to the null space of its transpose");
  scale_by_power_of_two(x, exponent);
  for (double& norm : solution.residuals) norm = std::ldexp(norm, exponent);
  if (!levels.penalized().empty()) x.add(1, penalized);
  if (exponent > 0 && !std::all_of(x.data(), x.data() + x.size(),
                                   [](double value) { return std::isfinite(value); }))
    throw ComputationError(
        "the solution is too large for double precision; scale the right-hand side");
  return solution;
}

}  // namespace lfakit::detail
