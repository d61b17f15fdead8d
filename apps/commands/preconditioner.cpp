#include "apps/commands/preconditioner.hpp"

#include <fmt/format.h>

namespace lfakit::app {

void report_condition_and_norm(Report& report, Table& summary, const Setup& setup,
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
  if (!norm) return;
  summary.push_back({"norm", fmt::format("{:.4g}", *norm)});
  if (setup.model.fields().size() == 1) return;
  // h may set the units of the fields, and with them the norm.
  summary.back().back() += fmt::format("  (at n = {})", setup.mesh.cells);
  report.json["model"]["n"] = setup.mesh.cells;
}

}  // namespace lfakit::app
