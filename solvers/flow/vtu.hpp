#pragma once

#include <iosfwd>

#include "lfakit/solver.hpp"

namespace lfakit::detail {

/// The text that `write_vtu` puts in its file.
void print_vtu(const Flow& flow, std::ostream& out);

}  // namespace lfakit::detail
