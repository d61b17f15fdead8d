#pragma once

#include "apps/arguments.hpp"
#include "lfakit/import.hpp"

namespace lfakit::app {

/// The flags of `import` that name no file.
void read_import_flags(const Arguments& arguments, AssembledSystem& system);

}  // namespace lfakit::app
