// What a request asks for in vain.
#pragma once

#include <string>
#include <vector>
#include "lfakit/cycle.hpp"

namespace lfakit::app {

/// "--flag has no effect <reason>"
struct IdleFlags {
  std::vector<std::string> flags;
  std::string reason;
};

/// The flags that concern only the levels below the first.
inline const std::vector<std::string> coarse_level_flags{"gamma", "inner-sweeps", "levels", "cycle",
                                                         "coarse"};

/// Those that cannot affect this cycle, whatever its weights.
std::vector<IdleFlags> idle_flags(const Model& model, const Cycle& cycle);
/// Those that a weight of 0 switches off.
std::vector<IdleFlags> flags_switched_off(const Model& model, const Cycle& cycle,
                                          const Weights& weights);

/// Of the model and the method themselves.
std::vector<std::string> cycle_warnings(const Model& model, const Cycle& cycle);

bool analysis_depends_on_h(const Model& model, const Cycle& cycle);
bool has_steps_along_walls(const Cycle& cycle);

}  // namespace lfakit::app
