#include "lfakit/import.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "apps/command.hpp"
#include "apps/saved.hpp"
#include "lfakit/error.hpp"
#include "model/import/matrix_market.hpp"
#include "model/model_data.hpp"
#include "support/files.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

std::string required_path(const Arguments& arguments, const std::string& flag) {
  const auto path = arguments.find(flag);
  if (!path) throw InputError(flag, "is needed; `lfakit import --help` has an example");
  return path->text();
}

/// The columns that a header names x, y and z, in that order; none if the first line is no header.
std::vector<std::size_t> named_columns(const std::vector<std::string>& first) {
  std::vector<std::size_t> columns;
  for (const std::string_view name : {"xX", "yY", "zZ"}) {
    const auto found = std::find_if(first.begin(), first.end(), [&](const std::string& word) {
      return word == name.substr(0, 1) || word == name.substr(1);
    });
    if (found == first.end()) break;
    columns.push_back(found - first.begin());
  }
  return columns;
}

void read_coordinates(AssembledSystem& system, const std::string& path) {
  const detail::TableFile table = detail::read_table(path);
  auto columns = named_columns(table.rows.front());
  const std::size_t first_row = columns.empty() ? 0 : 1;
  while (first_row == 0 && columns.size() < table.rows.front().size())
    columns.push_back(columns.size());
  if (columns.size() > 3) {
    throw InputError(
        "coordinates",
        fmt::format(
            "{}: expected 1 to 3 numbers on each line, with decimal points, not {} values; or name "
            "the columns x, y and z in a first line",
            path, columns.size()));
  }
  system.dimension = static_cast<int>(columns.size());
  for (std::size_t row = first_row; row < table.rows.size(); ++row) {
    detail::throw_if_stopped();
    Vector3& point = system.points.emplace_back();
    for (int axis = 0; axis < system.dimension; ++axis)
      point[axis] = table.number(row, columns[axis]);
  }
}

AssembledSystem read_system(const Arguments& arguments) {
  const std::string matrix = required_path(arguments, "matrix");
  AssembledSystem system;
  read_coordinates(system, required_path(arguments, "coordinates"));
  system.matrix = detail::read_matrix_market(matrix, system.points.size());
  if (const auto path = arguments.find("fields")) {
    for (const auto& row : detail::read_table(path->text()).rows)
      system.fields.push_back(detail::join(row, " "));
  }
  if (const auto path = arguments.find("prolongation"))
    system.prolongation = detail::read_matrix_market(path->text(), system.points.size());
  if (const auto size = arguments.find("cell-size")) system.cell_size = size->numbers();
  return system;
}

Report run_import(const Arguments& arguments, const Environment& /*environment*/) {
  const auto output = arguments.find("output");
  const Model model = import_model(read_system(arguments), output ? output->text() : "imported");
  Report report{{{"schema", json_schema},
                 {"model", model_json(model, 1)},
                 {"cycle", nullptr},
                 {"parameters", nullptr}}};
  Table table{{"field", "points in a cell", ""}};
  for (const auto& field : model.data().layout.fields()) {
    table.push_back({field.name, std::to_string(field.positions.size()),
                     field.constraint ? "a constraint" : ""});
  }
  report.text =
      output ? aligned(table) + "\n" + printable("The model file is " + output->text()) + "\n"
             : model.data().source;
  report.warnings = model.warnings();
  report.save = [=](const std::string& path) { detail::write_file(path, model.data().source); };
  return report;
}

}  // namespace

Command import_command() {
  return {
      .name = "import",
      .question = "Make a model from an assembled matrix",
      .details =
          "Recovers the periodic stencil from a matrix that was assembled on a uniform mesh of a "
          "box, and writes it as a model "
          "file: to --output, or else to the standard output. If the interior is not periodic, it "
          "says where.",
      .examples =
          {"import --matrix K.mtx --coordinates points.txt --fields fields.txt --output mine.toml"},
      .flags = {"matrix", "coordinates", "fields", "prolongation", "cell-size", "output"},
      .run = run_import,
      .takes_setup = false};
}

}  // namespace lfakit::app
