#pragma once

#include <string>
#include <vector>

#include "lfakit/cycle.hpp"
#include "model/model_file.hpp"

namespace lfakit::detail {

std::string name_of(const Relaxation& relaxation);

/// With its default settings. Also takes the short forms "bs" and "sor".
Relaxation relaxation_named(const std::string& name);

}  // namespace lfakit::detail
