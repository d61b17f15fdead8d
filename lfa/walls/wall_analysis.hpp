// The factor on a large box, from the factors of the interior and of the strips.
#pragma once

#include <string>
#include <vector>

#include "lfa/walls/strip_factor.hpp"
#include "lfakit/walls.hpp"

namespace lfakit::detail {

/// Widens each strip until its factor settles or its width reaches `cells`, the shortest side of
/// the mesh. Adds a warning if that mesh, or a larger mesh, may not converge at the predicted
/// factor.
WallAnalysis analyze_walls(const StripFactors& strips, const CycleWeights& weights, double interior,
                           const Symmetries& symmetries, int cells,
                           std::vector<std::string>& warnings);

}  // namespace lfakit::detail
