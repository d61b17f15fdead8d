// Null vectors that neither a known shape nor the coarsest level reveals.
#pragma once

#include "solvers/levels.hpp"
#include "support/sparse/csr.hpp"

namespace lfakit::detail {

/// Whether K x is only rounding. It is judged row by row, or the rows of a stiff inclusion would
/// hide all others. `matrix` is K on the free unknowns.
bool is_null_vector(const Levels& levels, const Csr& matrix, const Vector& x);

/// Solves K x = 0 from random starts by FGMRES around this cycle, and adds what is left of x to the
/// null space of the levels. If there is nothing to add, it costs about one solve. Returns whether
/// it added any.
bool complete_null_space(Levels& levels, const CycleWeights& weights);

}  // namespace lfakit::detail
