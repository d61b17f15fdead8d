// The coarse operators and restrictions that an exported cycle assumes, and no setting can give.
#pragma once

#include <string>
#include <vector>
#include "method/hierarchy.hpp"

namespace lfakit::app {

bool is_all_galerkin(const detail::Hierarchy& hierarchy);

/// What the user must do in a package that restricts with P^T; nothing if every coarse operator is
/// P^T K P. `setter` is how that package takes a restriction.
std::vector<std::string> level_requirements(const detail::Hierarchy& hierarchy,
                                            const std::string& setter);

}  // namespace lfakit::app
