// The error propagators of the relaxations, from their definitions in docs/method.md.
#pragma once

#include <functional>

#include "reference/brute/brute_operator.hpp"

namespace lfakit::reference::brute {

/// One sweep's S, from the harmonics of a level and the operator's symbol K on them.
using Sweep = std::function<Dense(const std::vector<Harmonic>&, const Dense&)>;

/// The cells after which the relaxation repeats.
PerAxis sweep_period(const RandomCase& problem);

/// `tile` is the level's count of harmonics along each axis.
Sweep make_sweep(const RandomCase& problem, int level, const Operator& op, const PerAxis& tile);

}  // namespace lfakit::reference::brute
