// The supremum of a function of the frequency, by sampling it densely on every scale.
#pragma once

#include <functional>

#include "reference/brute/brute_force.hpp"

namespace lfakit::reference::brute {

/// An even function, with the period 2 pi / tile along each axis.
struct Landscape {
  std::function<double(const Frequency&)> height;
  int dimension = 1;
  PerAxis tile{1, 1, 1};
  std::vector<Frame> frames{axis_frame};  ///< narrow features follow their directions
  std::uint64_t seed = 0;
  double least_radius = 1e-6;  ///< the search keeps this far from zero
};

/// Takes about `evaluations` values.
BrutePeak search_everywhere(const Landscape& landscape, int evaluations);
BrutePeak search_from(const Landscape& landscape, const Frequency& start, int evaluations);

}  // namespace lfakit::reference::brute
