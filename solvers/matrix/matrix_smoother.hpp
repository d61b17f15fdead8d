// The steps of a method on matrices that have no grid.
#pragma once

#include "method/level.hpp"
#include "solvers/matrix/level_matrix.hpp"
#include "solvers/relaxation/sweep.hpp"

namespace lfakit::detail {

/// The step must have passed `require_no_grid`.
Smoother matrix_smoother(const Relaxer& relaxer, const ModelData& model, const LevelMatrix& level,
                         const SweepVariant& variant);

}  // namespace lfakit::detail
