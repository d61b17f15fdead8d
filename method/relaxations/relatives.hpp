// The base relaxations from which variants are derived, and the helpers that they share.
#pragma once

#include <string>
#include <vector>
#include "method/schemes/relaxation.hpp"

namespace lfakit::detail {

RelaxationKind vanka_kind();
RelaxationKind braess_sarazin_kind();
RelaxationKind block_jacobi_kind();
RelaxationKind line_jacobi_kind();
RelaxationKind distributive_gauss_seidel_kind();

Option direction_option();
/// The pass, its reverse or both, according to the option "direction".
std::vector<Pass> in_direction(const Pass& pass, const Settings& settings);

/// For each pass of the option "axis": 1 along the axes of its lines or planes.
std::vector<Index3> line_extents(const Settings& settings, int dimension);
std::vector<Pass> line_passes(const Settings& settings, const Layout& layout);

/// The blocks of the option "block" in one tile.
PatchSet cell_blocks(const Settings& settings, const Layout& layout);

/// Braess-Sarazin if the velocity is corrected for the change of the pressure, and else Uzawa.
Scheme saddle_scheme(const Settings& settings, const Relaxed& on, bool corrects_velocity);

/// Distributive Gauss-Seidel if `is_sequential`, and otherwise distributive Jacobi.
Transformed distributive_system(const Relaxed& on, bool is_sequential);

}  // namespace lfakit::detail
