// The factor with walls, in the reports of `analyze`, `optimize` and `validate`.
#pragma once

#include <optional>

#include "apps/command.hpp"

namespace lfakit::app {

/// --walls, or what --from has. Without it, warns of the flags that concern the walls only.
bool read_walls(const Arguments& arguments, Setup& setup);

void report_walls(Report& report, Table& summary, const std::optional<WallAnalysis>& walls);

}  // namespace lfakit::app
