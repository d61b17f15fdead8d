// Cycles that between them use every kind of operand and of solve, alone and nested.
#pragma once

#include <string>
#include <vector>

#include "lfakit/lfakit.hpp"

namespace lfakit::testing {

struct SweepCase {
  std::string label;
  Model model;
  Cycle cycle;
  Weights weights;  ///< all that the cycle has, none of them 1
  bool needs_grid;
};

/// With three levels and a W-cycle unless a method file says otherwise.
std::vector<SweepCase> sweep_cases();

}  // namespace lfakit::testing
