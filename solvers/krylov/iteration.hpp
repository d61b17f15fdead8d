// The cycle as a solver, alone or inside a Krylov method.
#pragma once

#include <vector>

#include <algorithm>
#include <limits>
#include <optional>
#include <string>
#include "solvers/multigrid.hpp"

namespace lfakit::detail {

inline constexpr int fgmres_restart = 20;  ///< unless another is given

/// A stationary iteration is given up once its residual has grown this much.
inline constexpr double hopeless_growth = 1e40;

struct Stopping {
  double tolerance;  ///< on the norm of the residual
  int most_iterations;
  std::optional<double> relative_tolerance{};
  /// Of FGMRES. Unset: `fgmres_restart`, or longer where that stalls.
  std::optional<int> restart{};
  const Vector* row_weights = nullptr;  ///< W, if the norms are to be those of W r; not for `decay`

  /// The norm to get under, from this first one.
  [[nodiscard]] double target(double first) const {
    return std::max(
        {tolerance, relative_tolerance.value_or(0) * first, std::numeric_limits<double>::min()});
  }
};

/// Throws InputError unless they can be met.
void check_tolerances(double tolerance, std::optional<double> relative);

/// Throws InputError unless FGMRES can hold so many steps, with vectors of this length.
void check_restart(std::optional<int> restart, int most_iterations, double vector_size);

/// 1 / (the sum of the moduli in each row). No scaling of the rows changes W r.
Vector equilibrating_weights(const Levels& levels);

/// Throws Overflow unless it is finite.
double finite_norm(double norm);

/// |W r|, or |r| without weights.
double weighted_norm(const Vector& r, const Vector* row_weights);

struct History {
  std::vector<double> residuals;  ///< from the start on; the last is always a true residual
  bool converged = false;

  [[nodiscard]] int iterations() const { return static_cast<int>(residuals.size()) - 1; }
  /// Records a residual of a stationary iteration, and says whether it is the last.
  bool ends_with(double norm, const Stopping& stopping);
};

/// A warning if a solve met its tolerance without solving anything.
std::vector<std::string> solve_warnings(const History& history);

/// x += B (b - K x), with the null space kept out of x.
History iterate(CycleRunner& cycle, const Vector& b, Vector& x, const Stopping& stopping);

/// The same for b = 0, in the cycle's own precision.
History decay(CycleRunner& cycle, const Vector& start, const Stopping& stopping);

/// Restarted flexible GMRES (Saad, 1993), preconditioned from the right. A complex problem gets
/// complex coefficients, and so a Krylov space of twice the real dimension.
History fgmres(CycleRunner& cycle, const Vector& b, Vector& x, const Stopping& stopping);

/// Flexible conjugate gradients (Notay, 2000): with a symmetric cycle the plain method, and with
/// another still a descent. K must be symmetric. Throws ComputationError if it turns out to be
/// indefinite.
History conjugate_gradients(CycleRunner& cycle, const Vector& b, Vector& x,
                            const Stopping& stopping);

}  // namespace lfakit::detail
