// Only the search stage of `optimize`, for callers that refine its results themselves.
#pragma once

#include <vector>
#include "lfakit/optimize.hpp"

namespace lfakit::detail {

/// Best first; with walls, from narrow strips only. Throws Stopped if interrupted.
std::vector<LocalOptimum> local_optima(const Model& model, const Cycle& cycle,
                                       const OptimizeOptions& options);

}  // namespace lfakit::detail
