// Every flag of every command, once: for the parser and for --help.
#pragma once

#include <string>
#include <vector>
#include "report/settings.hpp"

namespace lfakit::app {

struct FlagGroup {
  std::string title;
  std::vector<Flag> flags;
};

/// The model, the cycle and the weights: what most commands start from.
const std::vector<FlagGroup>& setup_flags();

/// The names in the groups of the cycle and of its relaxation.
std::vector<std::string> cycle_flag_names();

/// Those that every command takes.
const FlagGroup& general_flags();

/// Those that commands choose from by name.
const std::vector<Flag>& command_flags();

}  // namespace lfakit::app
