// A cycle as the settings of other multigrid packages, which bring their own hierarchy.
#pragma once

#include <string>
#include "lfakit/cycle.hpp"
#include "report/models.hpp"

namespace lfakit::app {

// Both throw InputError, with the step, if the package has no equal of the cycle.

/// The text is an options file for PCMG, and the JSON has its words as "options".
Listing petsc_settings(const Model& model, const Cycle& cycle, const Weights& weights);

/// The keywords of pyamg.relaxation.smoothing.change_smoothers. `diagonal_ratio` is that of the
/// user's matrix.
Listing pyamg_settings(const Model& model, const Cycle& cycle, const Weights& weights,
                       double diagonal_ratio);

}  // namespace lfakit::app
