// The interpolation of an imported model that has no prolongation.
#pragma once

#include <string>
#include <vector>
#include "lfakit/model.hpp"
#include "model/import/periodic_mesh.hpp"

namespace lfakit::detail {

/// Gives each field the interpolation called `name` or, if `name` is empty, the most likely
/// interpolation. Throws InputError if the interpolation does not fit a field.
Assumption choose_interpolation(const PeriodicMesh& mesh, const std::string& name,
                                std::vector<Field>& fields);

}  // namespace lfakit::detail
