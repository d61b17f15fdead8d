// The cycle as a solver, alone or inside a Krylov method.
#pragma once

#include <vector>

#include <algorithm>
#include <limits>
#include <optional>
#include <string>
#include "solvers/multigrid.hpp"

namespace lfakit::detail {

inline constexpr int fgmres_restart = 20;  ///< the default restart length

/// A stationary iteration is given up once its residual has grown this much.
inline constexpr double hopeless_growth = 1e40;

struct Stopping {
  double tolerance;  ///< on the norm of the residual
  int most_iterations;
  std::optional<double> relative_tolerance{};
  /// The restart length of FGMRES. If unset, it is `fgmres_restart`, and grows if FGMRES stalls.
  std::optional<int> restart{};
  const Vector* row_weights = nullptr;  ///< W, to measure |W r| instead of |r|; `decay` ignores it

  /// The residual norm to get below, given the initial norm.
  [[nodiscard]] double target(double first) const {
    return std::max(
        {tolerance, relative_tolerance.value_or(0) * first, std::numeric_limits<double>::min()});
  }
};

/// Throws InputError unless the tolerances are in range.
void check_tolerances(double tolerance, std::optional<double> relative);

/// Throws InputError unless the FGMRES basis, with vectors of this length, fits in memory.
void check_restart(std::optional<int> restart, int most_iterations, double vector_size);

/// W = 1 / (the sum of the moduli in each row). W r is invariant under any scaling of the rows.
Vector equilibrating_weights(const Levels& levels);

/// Returns `norm`, or throws Overflow if it is not finite.
double finite_norm(double norm);

/// |W r|, or |r| without weights.
double weighted_norm(const Vector& r, const Vector* row_weights);

struct History {
  std::vector<double> residuals;  ///< norms, from the initial one on; the last is a true residual
  bool converged = false;

  [[nodiscard]] int iterations() const { return static_cast<int>(residuals.size()) - 1; }
  /// Records a residual of a stationary iteration, and says whether it is the last.
  bool ends_with(double norm, const Stopping& stopping);
};

/// A warning if the zero initial guess already met the tolerance.
std::vector<std::string> solve_warnings(const History& history);

/// x += B (b - K x), with the null space kept out of x.
History iterate(CycleRunner& cycle, const Vector& b, Vector& x, const Stopping& stopping);

/// Like `iterate` with b = 0, in the precision of the cycle.
History decay(CycleRunner& cycle, const Vector& start, const Stopping& stopping);

/// Restarted flexible GMRES (Saad, 1993), preconditioned from the right. A complex problem gets
/// complex coefficients, and so a Krylov space of twice the real dimension.
History fgmres(CycleRunner& cycle, const Vector& b, Vector& x, const Stopping& stopping);

/// Flexible conjugate gradients (Notay, 2000). With a symmetric cycle this is standard CG, and with
/// a nonsymmetric cycle it is still a descent method. K must be symmetric. Throws ComputationError
/// if K turns out to be indefinite.
History conjugate_gradients(CycleRunner& cycle, const Vector& b, Vector& x,
                            const Stopping& stopping);

}  // namespace lfakit::detail
