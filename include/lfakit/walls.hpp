// The sides of a box.
#pragma once

#include <map>

namespace lfakit {

/// Where x, y and z begin and end.
enum class Side { west, east, south, north, bottom, top };

enum class Boundary { dirichlet, neumann, periodic };

/// A side that is left out has the model's own wall, or is periodic if the problem or the opposite
/// side is.
using Boundaries = std::map<Side, Boundary>;

}  // namespace lfakit
