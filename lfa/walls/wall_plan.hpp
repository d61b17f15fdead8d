// The strips and the box that together stand for a large box.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "assembly/domain.hpp"
#include "lfa/symbol/symmetry.hpp"

namespace lfakit::detail {

struct PlannedStrip {
  std::string name;
  MeshOptions mesh;  ///< periodic along the walls
  int width;         ///< in cells
  std::vector<int> axes_along;
  int width_step = 1;   ///< a width is a multiple of this
  int least_width = 1;  ///< the smallest width on which the cycle can run
  double rows = 0;      ///< unknowns of the finest level, with all harmonics

  /// The widest version with at most `most` cells across; nothing if that strip is too narrow for
  /// the cycle or has too many unknowns.
  [[nodiscard]] std::optional<PlannedStrip> with_width(int most) const;
};

/// `narrow` is only the strips between two walls, at half their width: enough to search with.
enum class WallScope { narrow, whole };

/// Strips first, then edges, then the box. Walls that the symmetries make equivalent share one
/// strip. Throws InputError if there are no walls, or if a strip would be too large.
std::vector<PlannedStrip> plan_strips(const Model& model, const Cycle& cycle,
                                      const Boundaries& boundary, const Symmetries& symmetries,
                                      WallScope scope);

/// Whether the cycle's mirror image along this axis is the cycle itself.
bool is_mirrored(const Symmetries& symmetries, int axis);

/// Whether swapping these axes leaves the cycle unchanged.
bool is_swapped(const Symmetries& symmetries, int a, int b);

}  // namespace lfakit::detail
