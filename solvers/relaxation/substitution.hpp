// Solving with the blocks of a pass and with what precedes them, on a mesh.
#pragma once

#include <functional>
#include "domain/step_rows.hpp"
#include "solvers/mesh/vector.hpp"

namespace lfakit::detail {

using Correction = std::function<void(const Vector& r, Vector& e)>;

/// From omega to e = omega (D + omega L)^-1 r. Safe to share among threads, as its results are.
std::function<Correction(double omega)> triangle_solver(const Pass& pass, const Rows& rows);

}  // namespace lfakit::detail
