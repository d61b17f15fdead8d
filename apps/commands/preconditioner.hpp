// The cycle as a preconditioner, in the reports of `analyze` and `optimize`.
#pragma once

#include <array>
#include <optional>
#include "apps/command.hpp"

namespace lfakit::app {

void report_condition_and_norm(Report& report, Table& summary, const Setup& setup,
                               const std::optional<std::array<double, 2>>& range,
                               std::optional<double> condition_number, std::optional<double> norm);

}  // namespace lfakit::app
