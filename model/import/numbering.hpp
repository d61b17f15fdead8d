// Gauss-Seidel follows the numbering of a matrix, and so must its model.
#pragma once

#include <optional>
#include "model/import/periodic_mesh.hpp"
#include "model/stencil/sweep_order.hpp"

namespace lfakit::detail {

/// One that takes any two coupled unknowns of the interior in the order of their rows, if there is
/// one.
std::optional<SweepOrder> find_sweep_order(const PeriodicMesh& mesh, const Layout& layout);

}  // namespace lfakit::detail
