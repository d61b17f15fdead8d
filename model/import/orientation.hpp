// Finds signs for the unknowns that make a matrix periodic when its edges or faces are oriented
// inconsistently.
#pragma once

#include <string>
#include <vector>

#include "model/import/lattice.hpp"

namespace lfakit::detail {

/// The signs S for which S K S repeats over the given cell, or else over the smallest period of
/// |K|. Empty if K already repeats, or if no such signs exist.
std::vector<double> periodic_signs(const MeshPoints& points, const MeshRows& rows,
                                   const std::vector<double>& cell_size,
                                   const std::vector<std::string>& field_names);

}  // namespace lfakit::detail
