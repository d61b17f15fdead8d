// Which steps can run on matrices, which have no grid.
#pragma once

#include <optional>

#include "method/shorthand.hpp"

namespace lfakit::detail {

/// What a saddle-point relaxation names for its velocity, with the options that go with that.
std::optional<Relax> velocity_of(const ChosenRelaxation& chosen);

/// These throw InputError, with what would do, for a relaxation or a step that needs a grid.
void require_no_grid(const RelaxationKind& kind);
void require_no_grid(const Method& method, const ModelData& model);

}  // namespace lfakit::detail
