// The sides of a box, and their effect on convergence.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace lfakit {

/// The low and the high end of x, of y and of z.
enum class Side { west, east, south, north, bottom, top };

enum class Boundary { dirichlet, neumann, periodic };

/// A side that is left out has the model's default boundary condition, or is periodic if the
/// problem or the opposite side is.
using Boundaries = std::map<Side, Boundary>;

/// The convergence factor on a strip between two walls, or where walls meet in edges or corners.
struct WallFactor {
  std::string name;  ///< "dirichlet walls south, north", "edges along z", "corners"
  double factor = 0;
  /// The frequency along the walls where `factor` is attained; 0 normal to the walls.
  std::vector<double> theta{};
  int cells = 0;  ///< width of the strip or box that was analyzed
};

struct WallAnalysis {
  double factor = 0;    ///< on a large box: the maximum over the interior and all `parts`
  std::string limit{};  ///< "interior", or the name of the first part that comes near `factor`
  std::vector<WallFactor> parts{};
};

}  // namespace lfakit
