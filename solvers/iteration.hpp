// The cycle as a solver, alone or inside FGMRES.
#pragma once

#include <vector>

#include "solvers/multigrid.hpp"

namespace lfakit::detail {

inline constexpr int fgmres_restart = 20;

/// A stationary iteration is given up once its residual has grown this much.
inline constexpr double hopeless_growth = 1e40;

struct Stopping {
  double tolerance;  ///< on the norm of the residual
  int most_iterations;
};

/// Throws InputError unless it is a positive number.
void check_tolerance(double tolerance);

struct History {
  std::vector<double> residuals;  ///< from the start on; the last is always a true residual
  bool converged = false;

  [[nodiscard]] int iterations() const { return static_cast<int>(residuals.size()) - 1; }
};

/// x += B (b - K x), with the null space kept out of x.
History iterate(CycleRunner& cycle, const Vector& b, Vector& x, const Stopping& stopping);

/// Restarted flexible GMRES (Saad, 1993), preconditioned from the right.
History fgmres(CycleRunner& cycle, const Vector& b, Vector& x, const Stopping& stopping);

}  // namespace lfakit::detail
