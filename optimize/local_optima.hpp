// The search of `optimize` alone, for those who go on from its results.
#pragma once

#include <vector>
#include "lfakit/optimize.hpp"

namespace lfakit::detail {

/// Best first; with walls, from narrow strips only. Throws Stopped if it is.
std::vector<LocalOptimum> local_optima(const Model& model, const Cycle& cycle,
                                       const OptimizeOptions& options);

}  // namespace lfakit::detail
