// Signs of the unknowns that make a matrix periodic, where edges or faces point this way and that.
#pragma once

#include <string>
#include <vector>

#include "model/import/lattice.hpp"

namespace lfakit::detail {

/// The signs S with which S K S repeats over the smallest cell over which |K| does, or over the
/// given cell. Empty if K repeats as it is, or if no signs make it.
std::vector<double> periodic_signs(const MeshPoints& points, const MeshRows& rows,
                                   const std::vector<double>& cell_size,
                                   const std::vector<std::string>& field_names);

}  // namespace lfakit::detail
