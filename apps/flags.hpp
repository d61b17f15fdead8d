// Every flag of every command, once: for the parser and for --help.
#pragma once

#include <string>
#include <vector>

namespace lfakit::app {

struct Flag {
  std::string name;
  std::string value;  ///< what stands for it in the help; empty for a switch
  std::string help;
  bool repeats = false;
};

struct FlagGroup {
  std::string title;
  std::vector<Flag> flags;
};

/// The model, the cycle and the weights: what most commands start from.
const std::vector<FlagGroup>& setup_flags();

/// Those that every command takes.
const FlagGroup& general_flags();

/// Those that commands choose from by name.
const std::vector<Flag>& command_flags();

}  // namespace lfakit::app
