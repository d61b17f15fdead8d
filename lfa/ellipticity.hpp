#pragma once

#include <optional>

#include "method/hierarchy.hpp"

namespace lfakit::detail {

/// min |det K| over the high frequencies / max |det K|, if the model has constant coefficients and
/// the cycle coarsens the mesh.
std::optional<double> h_ellipticity(const Model& model, const Hierarchy& hierarchy, int cells,
                                    std::optional<int> grid);

}  // namespace lfakit::detail
