// Gauss-Seidel follows the numbering of a matrix, so the imported model must use the same order.
#pragma once

#include <optional>
#include "model/import/periodic_mesh.hpp"
#include "model/stencil/sweep_order.hpp"

namespace lfakit::detail {

/// A sweep order that visits every pair of coupled interior unknowns in the order of their rows, if
/// such an order exists.
std::optional<SweepOrder> find_sweep_order(const PeriodicMesh& mesh, const Layout& layout);

}  // namespace lfakit::detail
