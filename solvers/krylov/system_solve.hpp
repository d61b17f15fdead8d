// Solves K x = b for a user's right-hand side, however b and the rows of K are scaled.
#pragma once

#include "lfakit/solver.hpp"
#include "solvers/levels.hpp"

namespace lfakit::detail {

/// From x = 0. Overwrites b, and leaves Solution::x empty. The cycle must be on these levels, whose
/// null space may grow.
Solution solve_system(Levels& levels, CycleRunner& cycle, Vector& b, Vector& x,
                      const IterationOptions& options);

}  // namespace lfakit::detail
