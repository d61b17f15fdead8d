// The flags that describe a box.
#pragma once

#include <vector>

#include "apps/arguments.hpp"

namespace lfakit::app {

/// N, or one number for each axis.
void read_size(const Value& value, int dimension, MeshOptions& mesh);

/// Each is SIDE=KIND. A side that is named wins over `all`.
Boundaries read_boundaries(const std::vector<Value>& values, int dimension);

}  // namespace lfakit::app
