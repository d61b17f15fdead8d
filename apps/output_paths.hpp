// Which files a command may write.
#pragma once

#include "apps/command.hpp"

namespace lfakit::app {

/// Throws before the work if an output cannot be written, or is the file of another flag.
void check_output_paths(const Command& command, const Arguments& arguments);

}  // namespace lfakit::app
