#include "apps/commands/preconditioner.hpp"

#include <fmt/core.h>

namespace lfakit::app {

void report_condition_and_norm(Report& report, Table& summary,
                               const std::optional<std::array<double, 2>>& range,
                               std::optional<double> condition_number, std::optional<double> norm) {
  report.json.update(Json{{"eigenvalue_range", or_null(range)},
                          {"condition_number", or_null(condition_number)},
                          {"norm", or_null(norm)}});
  if (range && condition_number) {
    summary.push_back(
        {"condition number", fmt::format("{:.5g}  (eigenvalues of modulus {:.4g} to {:.4g})",
                                         *condition_number, (*range)[0], (*range)[1])});
  }
  if (norm) summary.push_back({"norm", fmt::format("{:.4g}", *norm)});
}

}  // namespace lfakit::app
