#pragma once

#include <functional>

#include "assembly/grid.hpp"

namespace lfakit::detail {

/// Fills the mesh, the velocity and the pressure of `flow` for the tiles from `first` to `last`.
/// `value` returns the solution at any unknown inside these tiles or on their boundary, and is
/// called from several threads.
void sample_flow(Flow& flow, const Grid& grid, const Real3& tile_size,
                 const std::function<double(const Site&)>& value, const Index3& first,
                 const Index3& last);

}  // namespace lfakit::detail
