// A cycle as the settings of other multigrid packages, which bring their own hierarchy.
#pragma once

#include <optional>
#include <string>
#include <vector>
#include "lfakit/cycle.hpp"
#include "report/models.hpp"

namespace lfakit::app {

struct Export {  // NOLINT(bugprone-exception-escape): Json moves without throwing
  Listing settings{};
  /// What the user must do for the settings to give our factor. The text has them as comments.
  std::vector<std::string> requirements{};
};

/// What the cycle was analyzed or run on.
struct ExportedProblem {
  int cells = 0;
  bool is_on_matrices = false;
  double diagonal_ratio = 1;
  std::optional<int> diagonal_sign{};  ///< older saved results have none
};

// Both throw InputError, with the step, if the package has no equal of the cycle.

/// The text is an options file for PCMG, and the JSON has its words as "options".
Export petsc_settings(const Model& model, const Cycle& cycle, const Weights& weights,
                      const ExportedProblem& problem);

/// The keywords of pyamg.relaxation.smoothing.change_smoothers.
Export pyamg_settings(const Model& model, const Cycle& cycle, const Weights& weights,
                      const ExportedProblem& problem);

}  // namespace lfakit::app
