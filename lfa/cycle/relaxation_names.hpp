#pragma once

#include <string>
#include <vector>

#include "lfakit/cycle.hpp"

namespace lfakit::detail {

/// In the order of the alternatives of Relaxation.
const std::vector<std::string>& relaxation_names();

std::string name_of(const Relaxation& relaxation);

/// With its default settings. Also takes the short forms "bs" and "sor".
Relaxation relaxation_named(const std::string& name);

}  // namespace lfakit::detail
