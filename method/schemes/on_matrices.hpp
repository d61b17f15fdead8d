// Which steps can run on matrices, which have no grid.
#pragma once

#include "method/shorthand.hpp"

namespace lfakit::detail {

/// If a relaxation or a step needs a grid, these throw an InputError. For a relaxation, the message
/// lists the alternatives.
void require_no_grid(const RelaxationKind& kind);
void require_no_grid(const Method& method, const ModelData& model);

}  // namespace lfakit::detail
