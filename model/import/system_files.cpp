#include <fmt/core.h>
#include <algorithm>
#include "lfakit/import.hpp"
#include "model/import/matrix_market.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit {
namespace {

using namespace detail;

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
  const TableFile table = read_table(path);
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
    throw_if_stopped();
    Vector3& point = system.points.emplace_back();
    for (int axis = 0; axis < system.dimension; ++axis)
      point[axis] = table.number(row, columns[axis]);
  }
}

}  // namespace

AssembledSystem load_system(const SystemFiles& files) {
  AssembledSystem system;
  read_coordinates(system, files.coordinates);
  system.matrix = read_matrix_market(files.matrix, system.points.size());
  if (!files.fields.empty()) {
    for (const auto& row : read_table(files.fields).rows) system.fields.push_back(join(row, " "));
  }
  if (!files.prolongation.empty())
    system.prolongation = read_matrix_market(files.prolongation, system.points.size());
  return system;
}

}  // namespace lfakit
