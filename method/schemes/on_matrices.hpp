// Which steps can run on matrices, which have no grid.
#pragma once

#include "method/shorthand.hpp"

namespace lfakit::detail {

/// These throw InputError, with what would do, for a relaxation or a step that needs a grid.
void require_no_grid(const RelaxationKind& kind);
void require_no_grid(const Method& method, const ModelData& model);

}  // namespace lfakit::detail
