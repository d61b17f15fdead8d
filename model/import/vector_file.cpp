// A right-hand side, from the columns of a table that hold its real and imaginary parts.
#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "lfakit/error.hpp"
#include "lfakit/import.hpp"
#include "model/import/table_file.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

struct ValueColumns {
  std::optional<std::size_t> real{}, imaginary{};
};

std::vector<std::size_t> columns_of_kind(const TableFile& table, ColumnKind kind) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < table.header.size(); ++column) {
    if (column_kind(table.header[column]) == kind) columns.push_back(column);
  }
  return columns;
}

/// The value columns, if the header identifies them unambiguously.
std::optional<ValueColumns> named_columns(const TableFile& table) {
  const auto& header = table.header;
  const auto named = [&](const char* name, ColumnKind kind) {
    const std::size_t column = std::find(header.begin(), header.end(), name) - header.begin();
    return column < header.size() ? std::vector{column} : columns_of_kind(table, kind);
  };
  auto real = named("value", ColumnKind::real_part);
  const auto imaginary = named("imag", ColumnKind::imaginary_part);
  if (real.empty()) {  // fall back on the only column with no other meaning
    for (const ColumnKind kind : {ColumnKind::whole_value, ColumnKind::unknown}) {
      for (const std::size_t column : columns_of_kind(table, kind)) real.push_back(column);
    }
    if (!columns_of_kind(table, ColumnKind::polar_part).empty()) return {};
  }
  if (real.size() > 1 || imaginary.size() > 1 || (real.empty() && imaginary.empty())) return {};
  ValueColumns columns;
  if (!real.empty()) columns.real = real.front();
  if (!imaginary.empty()) columns.imaginary = imaginary.front();
  return columns;
}

ValueColumns value_columns(const TableFile& table, bool is_complex,
                           std::vector<std::string>& warnings) {
  const std::size_t width = table.rows.front().size();
  const auto fail = [&](const std::string& cause) {
    throw InputError(fmt::format("{}:{}: {}", table.path, table.lines.front(), cause));
  };
  const auto warn = [&](const std::string& guess) {
    warnings.push_back(fmt::format("'{}': {}", legible(table.path), guess));
  };
  const std::string advice = is_complex ? "name the columns 'real' and 'imag' in a first line"
                                        : "name one column 'value' in a first line";
  const bool is_ambiguous = !table.ambiguous_line.empty();
  if (is_ambiguous && (width > 1 || is_complex || !table.had_unnamed_index))
    fail(fmt::format(
        "'{}' may be one number with a decimal comma, or two numbers; write decimal points, or {}",
        table.ambiguous_line,
        is_complex ? advice : "name both columns in a first line, as in 'node,value'"));
  if (width == 1 && table.had_unnamed_index && (is_ambiguous || is_complex))
    warn(
        fmt::format("the whole numbers in the first column are taken for an index, and left out; "
                    "if they are not, {}",
                    is_complex ? advice : "write decimal points"));
  if (const auto named = named_columns(table)) return *named;
  if (width == 1) return {0};

  const bool has_other_meaning =
      table.has_header_line &&
      columns_of_kind(table, ColumnKind::unknown).size() < table.header.size();
  if (!is_complex || width > 2 || has_other_meaning)
    fail(fmt::format("expected {}, not {}; or {}",
                     is_complex ? "a real and an imaginary part" : "one number",
                     table.has_header_line && !table.header.empty()
                         ? "the columns " + legible(join(table.header))
                         : fmt::format("{} values", width),
                     advice));
  if (table.has_header_line && !table.header.empty())
    warn(fmt::format(
        "the columns '{}' and '{}' are taken for the real and the imaginary part; to be sure, {}",
        legible(table.header[0]), legible(table.header[1]), advice));
  return {0, 1};
}

std::vector<double> read_vector(const std::string& path, std::size_t size, bool is_complex,
                                std::vector<std::string>& warnings) {
  const TableFile table = read_table(path, size, TableOf::numbers, warnings);
  const ValueColumns columns = value_columns(table, is_complex, warnings);
  std::vector<double> values;
  values.reserve(is_complex ? 2 * size : size);
  for (std::size_t row = 0; row < size; ++row) {
    values.push_back(columns.real ? table.number(row, *columns.real) : 0);
    const double imaginary = columns.imaginary ? table.number(row, *columns.imaginary) : 0;
    if (is_complex) values.push_back(imaginary);
    if (!is_complex && imaginary != 0)
      throw InputError(fmt::format("'{}' is complex, and the matrix is real", path));
  }
  return values;
}

}  // namespace
}  // namespace lfakit::detail

namespace lfakit {

std::vector<double> load_vector(const std::string& path, std::size_t size,
                                std::vector<std::string>& warnings) {
  return detail::read_vector(path, size, false, warnings);
}

std::vector<double> load_complex_vector(const std::string& path, std::size_t size,
                                        std::vector<std::string>& warnings) {
  return detail::read_vector(path, size, true, warnings);
}

std::vector<double> load_vector(const std::string& path, std::size_t size) {
  std::vector<std::string> warnings;
  return load_vector(path, size, warnings);
}

std::vector<double> load_complex_vector(const std::string& path, std::size_t size) {
  std::vector<std::string> warnings;
  return load_complex_vector(path, size, warnings);
}

}  // namespace lfakit
