// The sides of a box, and what they do to a cycle.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace lfakit {

/// Where x, y and z begin and end.
enum class Side { west, east, south, north, bottom, top };

enum class Boundary { dirichlet, neumann, periodic };

/// A side that is left out has the model's own wall, or is periodic if the problem or the opposite
/// side is.
using Boundaries = std::map<Side, Boundary>;

/// The factor between two walls, or where more of them meet.
struct WallFactor {
  std::string name;  ///< "dirichlet walls south, north", "edges along z", "corners"
  double factor = 0;
  std::vector<double> theta{};  ///< the frequency along the walls that reaches it; 0 across them
  int cells = 0;                ///< from wall to wall, in the strip or the box that gave it
};

struct WallAnalysis {
  double factor = 0;    ///< on a large box: the largest of the interior's and these
  std::string limit{};  ///< "interior", or the name of the first part that comes near `factor`
  std::vector<WallFactor> parts{};
};

}  // namespace lfakit
