// Checks whether the optimal weights of the analysis also work in an analysis with more levels, and
// in a real solver.
#pragma once

#include <string>
#include <vector>

#include "lfakit/optimize.hpp"

namespace lfakit::detail {

/// Whether `factor` needs over 1.5 times the iterations that `predicted` promises.
bool is_much_worse(double factor, double predicted);

/// The beginning of the warning for failed checks. The warning ends in "tune", and may suggest
/// `wall_advice` before that.
inline constexpr const char* failed_checks_warning =
    "these weights do much worse than the predicted";

inline constexpr const char* wall_advice = "optimize --walls";

/// Adds the checks to the optimum, and a warning if one fails or cannot be made.
void check_optimum(Optimum& optimum, const Model& model, const Cycle& cycle,
                   const OptimizeOptions& options);

/// "the 5-level V-cycle measures 0.55 with Dirichlet walls, n = 64", for an analysis at `cells`.
std::string describe(const Check& check, const Model& model, const Cycle& cycle,
                     const OptimizeOptions& options);

/// The mesh that a check runs on.
MeshOptions mesh_of(const Check& check, const OptimizeOptions& options);

}  // namespace lfakit::detail
