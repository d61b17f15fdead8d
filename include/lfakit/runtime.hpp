#pragma once

#include <string_view>

namespace lfakit {

/// "major.minor.patch"
std::string_view version();

/// Sets the threads that later calls from this thread use. Results do not depend on it.
void set_threads(int count);

}  // namespace lfakit
