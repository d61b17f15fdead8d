#pragma once

#include <functional>

#include "model/stencil/geometry.hpp"

namespace lfakit::detail {

struct Summit {
  Real3 point{};
  double value = 0;
};

struct ClimbOptions {
  double tolerance;  ///< absolute, on the height
  double rival;      ///< give up once this height is clearly out of reach
  int most_rounds = 40;
  bool stops_early = false;  ///< stop at the first step size at which the quadratic is accurate
};

/// A local maximum of a function of up to three variables. Fits a quadratic to a small stencil of
/// values, so that it follows ridges and ends in two or three rounds on a smooth peak; at a kink
/// it degrades to a compass search. The summit is expected within about `step`.
Summit climb(const std::function<double(const Real3&)>& height, Summit start, int dimension,
             double step, const ClimbOptions& options);

}  // namespace lfakit::detail
