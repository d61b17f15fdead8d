// Finds null vectors that are neither of a known form nor visible on the coarsest level.
#pragma once

#include "solvers/levels.hpp"
#include "support/sparse/csr.hpp"

namespace lfakit::detail {

/// Whether K x is zero up to rounding. Each row is tested separately, or the rows of a stiff
/// inclusion would dominate all others. `matrix` is K on the free unknowns.
bool is_null_vector(const Levels& levels, const Csr& matrix, const Vector& x,
                    double entry_rounding = 0);

/// A solve uses the matrix exactly as given. A measurement concerns the intended matrix, whose null
/// vectors are only approximate if the file was saved with few digits.
enum class NullTest { exact, to_given_digits };

/// Solves K x = 0 from random starts by FGMRES, preconditioned by this cycle, and adds any nonzero
/// solution to the null space of the levels. If there is nothing to add, it costs about one solve.
/// Returns whether it added a vector.
bool complete_null_space(Levels& levels, const CycleWeights& weights, NullTest test);

}  // namespace lfakit::detail
