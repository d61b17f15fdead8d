// `reproduce --literature`
#pragma once

#include "apps/command.hpp"

namespace lfakit::app {

Report run_literature(const Arguments& arguments, const Environment& environment);

}  // namespace lfakit::app
