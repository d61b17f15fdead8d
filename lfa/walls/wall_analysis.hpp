// The factor on a large box, from those of the interior and of the strips.
#pragma once

#include <string>
#include <vector>

#include "lfa/walls/strip_factor.hpp"
#include "lfakit/walls.hpp"

namespace lfakit::detail {

/// Widens each part until its factor settles, or it has as many `cells` as the shortest side of the
/// mesh. Adds a warning where that mesh, or a larger one, may not show the factor.
WallAnalysis analyze_walls(const StripFactors& strips, const CycleWeights& weights, double interior,
                           const Symmetries& symmetries, int cells,
                           std::vector<std::string>& warnings);

}  // namespace lfakit::detail
