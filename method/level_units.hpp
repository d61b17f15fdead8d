// Scales a hierarchy to natural units.
#pragma once

#include "method/hierarchy.hpp"
#include "model/stencil/units.hpp"

namespace lfakit::detail {

/// Scales the operators of all levels and steps, which changes no spectrum. Returns the units of
/// the model's fields.
Units to_natural_units(Hierarchy& hierarchy);

}  // namespace lfakit::detail
