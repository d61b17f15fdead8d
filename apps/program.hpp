#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include "apps/command.hpp"

namespace lfakit::app {

/// The whole command line, less the program's name. Returns the exit status: 0 for an answer, 1 for
/// none, 2 for bad input and 130 if interrupted.
int run_program(const std::vector<std::string>& words, std::ostream& out, std::ostream& errors,
                const Environment& environment = {});

/// The same on the standard streams, with progress and Ctrl-C.
int run_in_terminal(const std::vector<std::string>& words);

}  // namespace lfakit::app
