// A user's system, from the files that hold its parts.
#include <fmt/format.h>

#include <algorithm>

#include "lfakit/error.hpp"
#include "lfakit/import.hpp"
#include "model/import/matrix_market.hpp"
#include "model/import/table_file.hpp"
#include "model/import/triplets.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit {
namespace {

using namespace detail;

/// Reads a matrix and then its prolongations, finest first, since the size and the index base of a
/// triplet file may have to be inferred from the earlier files.
class MatrixFiles {
 public:
  explicit MatrixFiles(std::vector<std::string>& warnings) : warnings_(warnings) {}

  SparseMatrix next(const std::string& path) {
    WordLines file(path, warnings_);
    if (file.says("pattern")) {
      if (!unknowns_)
        file.fail(
            "this is a pattern, which has no values, as only a prolongation may; save it as "
            "'real'");
      file.warn("this is a pattern, so each entry is taken as 1");
    }
    SparseMatrix matrix =
        file.is_matrix_market() ? read_matrix_market(file) : read_triplets(file, unknowns_, base_);
    unknowns_ = matrix.column_count;
    return matrix;
  }

 private:
  std::vector<std::string>& warnings_;
  std::optional<std::int64_t> unknowns_;  ///< of the coarsest level so far
  std::optional<int> base_;
};

/// The columns that the header names x, y and z, or all columns if it names none.
std::vector<std::size_t> coordinate_columns(const TableFile& table) {
  const auto& header = table.header;
  std::vector<std::size_t> columns;
  for (int axis = 0; axis < 3; ++axis) {
    const auto is_named = [&](const std::string& name) {
      return name == std::string(1, "xyz"[axis]) || name == fmt::format("points:{}", axis) ||
             name == fmt::format("points_{}", axis);
    };

    const auto found = std::find_if(header.begin(), header.end(), is_named);
    if (found != header.end()) columns.push_back(found - header.begin());
  }
  const std::size_t width = table.rows.front().size();
  // MATLAB names a variable's columns as ParaView does, but counts from 1.
  const bool counts_from_one = std::count(header.begin(), header.end(), "points_1") >
                               std::count(header.begin(), header.end(), "points_0");
  if (!columns.empty() && !counts_from_one) return columns;

  // Order the columns by the axis letter in their names, as in "y_coord, x_coord".
  const auto letter = [&](std::size_t column) {
    return header[column].substr(
        std::min(header[column].find_last_of("xyz"), header[column].size()), 1);
  };
  columns.clear();
  while (columns.size() < width) columns.push_back(columns.size());
  if (!header.empty() && std::none_of(columns.begin(), columns.end(),
                                      [&](std::size_t k) { return letter(k).empty(); }))
    std::stable_sort(columns.begin(), columns.end(),
                     [&](std::size_t a, std::size_t b) { return letter(a) < letter(b); });
  return columns;
}

/// Appends the coordinates to `points`, and returns their dimension.
int read_points(const std::string& option, const std::string& path, std::size_t count,
                std::vector<Vector3>& points, std::vector<std::string>& warnings) {
  const TableFile table = read_table(path, count, TableOf::coordinates, warnings);
  const auto columns = coordinate_columns(table);
  if (columns.size() > 3)
    throw InputError(option,
                     fmt::format("{}: expected 1 to 3 numbers on each line, with decimal points, "
                                 "not {} values; or name the columns x, y and z in a first line",
                                 path, columns.size()));
  for (std::size_t row = 0; row < count; ++row) {
    throw_if_stopped();
    Vector3& point = points.emplace_back();
    for (std::size_t axis = 0; axis < columns.size(); ++axis)
      point[axis] = table.number(row, columns[axis]);
  }
  return static_cast<int>(columns.size());
}

std::vector<std::string> read_labels(const std::string& path, std::size_t count,
                                     std::vector<std::string>& warnings) {
  if (path.empty()) return {};
  const TableFile table = read_table(path, count, TableOf::labels, warnings);
  const auto named = std::find(table.header.begin(), table.header.end(), "field");
  return names_of(table.rows, [&](const auto& row) {
    return named == table.header.end() ? join(row, " ") : row[named - table.header.begin()];
  });
}

}  // namespace

AssembledSystem load_system(const SystemFiles& files) {
  AssembledSystem system;
  auto& warnings = system.warnings;
  MatrixFiles matrices(warnings);
  system.matrix = matrices.next(files.matrix);
  const std::size_t rows = system.matrix.row_starts.size() - 1;
  if (!files.coordinates.empty())
    system.dimension = read_points("coordinates", files.coordinates, rows, system.points, warnings);
  system.fields = read_labels(files.fields, rows, warnings);
  if (files.prolongation.empty()) {
    if (!files.coarse_coordinates.empty() || !files.coarse_fields.empty() ||
        !files.second_prolongation.empty())
      throw InputError("prolongation",
                       "is needed: what is given of the coarse mesh describes its columns");
    return system;
  }
  const std::size_t columns =
      system.prolongation.emplace(matrices.next(files.prolongation)).column_count;
  if (!files.second_prolongation.empty())
    system.second_prolongation = matrices.next(files.second_prolongation);
  if (!files.coarse_coordinates.empty())
    read_points("coarse-coordinates", files.coarse_coordinates, columns, system.coarse_points,
                warnings);
  system.coarse_fields = read_labels(files.coarse_fields, columns, warnings);
  return system;
}

Matrices load_matrices(const std::string& matrix, const std::vector<std::string>& prolongations,
                       const std::string& fields) {
  Matrices result;
  MatrixFiles matrices(result.warnings);
  result.matrix = matrices.next(matrix);
  for (const std::string& path : prolongations) result.prolongations.push_back(matrices.next(path));
  result.fields = read_labels(fields, result.matrix.row_starts.size() - 1, result.warnings);
  return result;
}

}  // namespace lfakit
