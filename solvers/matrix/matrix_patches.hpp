// Patches on matrices that have no grid.
#pragma once

#include "solvers/matrix/level_matrix.hpp"
#include "solvers/relaxation/sweep.hpp"

namespace lfakit::detail {

/// Each lists its unknowns.
using MatrixPatches = std::vector<std::vector<int>>;

/// Each constraint with the other unknowns that its row has entries for; and alone, any that are
/// left.
MatrixPatches constraint_patches(const LevelMatrix& level);
/// The first unknown of every field, then the second, and so on.
MatrixPatches one_of_each_field(const LevelMatrix& level);

/// sum_i V_i^T W (V_i K V_i^T)^-1 V_i, where W is 1 / (patches that hold the unknown).
Csr additive_inverse(const LevelMatrix& level, const MatrixPatches& patches);

/// One patch after another, each on the residual that the last one left; for each pass, whether it
/// goes backward.
Smoother multiplicative_smoother(const LevelMatrix& level, const MatrixPatches& patches,
                                 const std::vector<bool>& passes);

}  // namespace lfakit::detail
