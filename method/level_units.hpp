// A hierarchy in the units that suit its fields.
#pragma once

#include "method/hierarchy.hpp"
#include "model/stencil/units.hpp"

namespace lfakit::detail {

/// Scales all operators, those of the steps too, which changes no spectrum. Returns the units of
/// the model's fields.
Units to_natural_units(Hierarchy& hierarchy);

}  // namespace lfakit::detail
