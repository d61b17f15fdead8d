// Finds where a determinant nearly vanishes along a line of frequencies, however narrow the dip.
#pragma once

#include <functional>
#include <vector>

#include "support/linalg/elimination.hpp"

namespace lfakit::detail {

/// A local minimum of log |det|. Near the minimum, the valley's floor, log |det| rises like (x -
/// centre)^2 / (2 width^2).
struct Valley {
  double centre;
  double width;
  bool is_pole = false;  ///< the determinant goes through zero
};

struct LineScan {
  std::vector<Valley> valleys;
  double depth;  ///< the lowest log |det|
};

/// The valleys of a determinant between the first and the last of some ascending points. It bisects
/// wherever the phase jumps or the size has a sharp minimum, so each halving of a width costs two
/// evaluations. Intervals shorter than `finest` are not bisected.
LineScan scan_line(const std::function<Determinant(double)>& determinant_at,
                   const std::vector<double>& points, double finest = 0);

}  // namespace lfakit::detail
