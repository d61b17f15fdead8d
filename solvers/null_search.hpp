// Null vectors that neither a known shape nor the coarsest level reveals.
#pragma once

#include "solvers/levels.hpp"
#include "support/sparse/csr.hpp"

namespace lfakit::detail {

/// Whether K x is only rounding. It is judged row by row, or the rows of a stiff inclusion would
/// hide all others. `matrix` is K on the free unknowns.
bool is_null_vector(const Levels& levels, const Csr& matrix, const Vector& x,
                    double entry_rounding = 0);

/// A solve takes the matrix as it is. A measurement asks about the matrix that was meant, whose
/// null vectors a file with few digits has lost.
enum class NullTest { exact, to_given_digits };

/// Solves K x = 0 from random starts by FGMRES around this cycle, and adds what is left of x to the
/// null space of the levels. If there is nothing to add, it costs about one solve. Returns whether
/// it added any.
bool complete_null_space(Levels& levels, const CycleWeights& weights, NullTest test);

}  // namespace lfakit::detail
