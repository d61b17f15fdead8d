// The factor on a large box, from those of the interior and of the strips.
#pragma once

#include <string>
#include <vector>

#include "lfa/walls/strip_factor.hpp"
#include "lfakit/walls.hpp"

namespace lfakit::detail {

/// Adds a warning where a mesh with so many `cells` on its shortest side may not show that factor.
WallAnalysis analyze_walls(const StripFactors& strips, const CycleWeights& weights, double interior,
                           const Symmetries& symmetries, int cells,
                           std::vector<std::string>& warnings);

}  // namespace lfakit::detail
