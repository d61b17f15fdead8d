// The leading eigenvalues of the cycle on a strip.
#pragma once

#include <vector>

#include "lfa/symbol/modes.hpp"
#include "lfa/walls/strip.hpp"

namespace lfakit::detail {

/// A strip has hundreds of eigenvalues close to the interior's eigenvalues. If such a cluster
/// dominates, `rough` is within about 2%, and `fine` within 0.2%. A well separated boundary mode is
/// found more accurately.
enum class Accuracy { rough, fine };

/// The spectral radius. If it is under `floor`, the result may be any value under `floor`.
double strip_radius(const StripPropagator& propagator, Accuracy accuracy, double floor = 0);

/// At most `count` modes, largest first, and none if E is nilpotent. A conjugate pair counts once.
/// After the first mode, a mode is left out if its left and right Ritz values disagree.
std::vector<Mode> leading_modes(const StripPropagator& propagator, Accuracy accuracy, int count);

}  // namespace lfakit::detail
