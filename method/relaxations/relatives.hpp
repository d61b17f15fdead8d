// The relaxations that others are variants of, and what they share.
#pragma once

#include <string>
#include <vector>
#include "method/relaxation.hpp"

namespace lfakit::detail {

RelaxationKind vanka_kind();
RelaxationKind braess_sarazin_kind();
RelaxationKind block_jacobi_kind();
RelaxationKind line_jacobi_kind();
RelaxationKind distributive_gauss_seidel_kind();

Option direction_option();
/// A pass, its reverse or both, as that option says.
std::vector<Pass> in_direction(const Pass& pass, const Settings& settings);

/// For each pass of the option "axis": 1 along the axes of its lines or planes.
std::vector<Index3> line_extents(const Settings& settings, int dimension);

}  // namespace lfakit::detail
