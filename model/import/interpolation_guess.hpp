// The interpolation of an imported model that has no prolongation.
#pragma once

#include <string>
#include <vector>
#include "lfakit/model.hpp"
#include "model/import/periodic_mesh.hpp"

namespace lfakit::detail {

/// Gives each field the interpolation of that name, or with none, the likeliest. Throws InputError
/// if a field can have none.
Assumption choose_interpolation(const PeriodicMesh& mesh, const std::string& name,
                                std::vector<Field>& fields);

}  // namespace lfakit::detail
