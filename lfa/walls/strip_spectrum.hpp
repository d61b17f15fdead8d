// The leading eigenvalues of the cycle on a strip.
#pragma once

#include <vector>

#include "lfa/symbol/modes.hpp"
#include "lfa/walls/strip.hpp"

namespace lfakit::detail {

/// A strip has hundreds of eigenvalues near those of the interior. Where these lead, `rough` is
/// within about 2%, and `fine` within 0.2%; a mode of the walls that stands out gets more digits.
enum class Accuracy { rough, fine };

/// The spectral radius. If it is under `floor`, the result may be any value under `floor`.
double strip_radius(const StripPropagator& propagator, Accuracy accuracy, double floor = 0);

/// At most `count`, largest first, and none if E is nilpotent. Conjugates count once; those that
/// are not clear are left out.
std::vector<Mode> leading_modes(const StripPropagator& propagator, Accuracy accuracy, int count);

}  // namespace lfakit::detail
