// The norm of a symbol E and the spectrum of I - E, by Eigen in complex arithmetic.
#pragma once

#include "lfakit/analysis.hpp"

namespace lfakit::reference {

struct Extremes {
  double norm;
  double smallest, largest;  ///< moduli
};

Extremes plain_extremes(const Symbol& symbol);

}  // namespace lfakit::reference
