#include "model/import/table_file.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <unordered_set>
#include "lfakit/error.hpp"
#include "model/import/matrix_market.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

[[noreturn]] void reject_count(const std::string& path, std::size_t count, std::size_t unknowns) {
  throw InputError(fmt::format(
      "'{}' has values for {} unknowns, but there are {}{}", path, count, unknowns,
      count > unknowns ? "; any lines above the values, but for one header, must begin with #"
                       : ""));
}

TableFile matrix_as_table(WordLines& file, const std::string& path, std::size_t unknowns,
                          TableOf content) {
  if (file.says("pattern")) file.fail("this is a pattern, which has no values; save it as 'real'");
  const SparseMatrix matrix = read_matrix_market(file);
  const std::size_t height = matrix.row_starts.size() - 1;
  const std::size_t width = matrix.column_count;
  if (height != unknowns && width != unknowns)
    reject_count(path, height == 1 ? width : height, unknowns);
  const bool is_transposed = height != unknowns;
  const std::size_t columns = is_transposed ? height : width;
  if (columns > 4)
    throw InputError(fmt::format("'{}' is a matrix of {} x {}, not a list for each unknown", path,
                                 height, width));
  const bool is_complex = !matrix.imaginary.empty();
  if (is_complex && (columns > 1 || content != TableOf::numbers))
    throw InputError(
        fmt::format("'{}' is complex, as only a matrix or one right-hand side may be", path));
  std::vector values(unknowns, std::vector<double>(is_complex ? 2 : columns));
  for (std::size_t row = 0; row < height; ++row) {
    for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
      const std::size_t column = matrix.columns[k];
      auto& line = values[is_transposed ? column : row];
      line[is_transposed ? row : column] += matrix.values[k];
      if (is_complex) line[1] += matrix.imaginary[k];
    }
  }
  TableFile table{path, {}, {}, std::vector(unknowns, file.line())};
  if (is_complex) table.header = {"value", "imag"};
  for (const auto& line : values)
    table.rows.push_back(names_of(line, [](double x) { return fmt::format("{}", x); }));
  return table;
}

/// Splits at commas, semicolons or tabs if there are any, and otherwise at spaces, but never within
/// quotes. Units such as "[m]" are dropped.
std::vector<std::string> names_in_header(std::string_view line) {
  const std::string_view separators =
      line.find_first_of(",;\t") == std::string_view::npos ? " " : ",;\t";
  std::vector<std::string> names(1);
  bool is_quoted = false;
  for (const char letter : lower_case(line)) {
    if (letter == '"') is_quoted = !is_quoted;
    if (!is_quoted && separators.find(letter) != std::string_view::npos) {
      names.emplace_back();
    } else if (letter != '"' && letter != ' ' && letter != '#' && letter != '%') {
      names.back() += letter;
    }
  }
  for (std::string& name : names) name.erase(std::min(name.find_first_of("[("), name.size()));
  std::erase(names, "");
  return names;
}

/// For a table with one row too many: whether the first row is a header.
bool is_header(const std::vector<std::vector<std::string>>& rows, TableOf content) {
  const auto& first = rows.front();
  if (rows.size() < 2 || first.size() != rows[1].size()) return rows.size() > 1;
  if (content == TableOf::labels)
    return std::none_of(rows.begin() + 1, rows.end(),
                        [&](const auto& row) { return row.back() == first.back(); });
  const bool is_of_pandas = join(first) == "0, 1" || join(first) == "0, 1, 2";
  return is_of_pandas || std::none_of(first.begin(), first.end(), [](const std::string& word) {
           return data_number(word).has_value();
         });
}

bool first_words_repeat(const TableFile& table) {
  std::unordered_set<std::string_view> seen;
  return !std::all_of(table.rows.begin(), table.rows.end(),
                      [&](const auto& row) { return seen.insert(row.front()).second; });
}

/// Whether the number has too few digits to show a fraction, as 2.141471e+08 has.
bool is_whole_by_rounding(std::string_view word) {
  constexpr std::ptrdiff_t digits_of_double = 16;
  const std::string_view mantissa = word.substr(0, word.find_first_of("eEdD"));
  const auto digits = std::count_if(mantissa.begin(), mantissa.end(),
                                    [](char letter) { return letter >= '0' && letter <= '9'; });
  const bool has_exponent = mantissa.size() < word.size();
  const auto shown = has_exponent ? std::min(digits, digits_of_double) : digits_of_double;
  return std::abs(data_number(word).value_or(0)) >= std::pow(10.0, shown - 1);
}

/// Whether the first column, whose distinct integers are given in order, holds large real numbers.
bool holds_rounded_values(const TableFile& table, const std::vector<double>& sorted) {
  const auto rounded = std::count_if(table.rows.begin(), table.rows.end(), [](const auto& row) {
    return is_whole_by_rounding(row.front());
  });
  const bool are_consecutive =
      sorted.back() - sorted.front() + 1 == static_cast<double>(sorted.size());
  return 2 * rounded > std::ssize(sorted) && !are_consecutive;
}

/// Removes the first column if it is an index. pandas and R write an index column with no name.
/// Other tools write node numbers, which are distinct integers, unlike a coordinate.
void drop_index(TableFile& table, bool is_nameless) {
  if (table.rows.front().size() < 2) return;
  std::vector<double> numbers;
  for (const auto& row : table.rows) {
    const auto number = data_number(row.front());
    if (!number || *number != std::round(*number)) break;
    numbers.push_back(*number);
  }
  const auto out_of_order = std::is_sorted_until(numbers.begin(), numbers.end()) - numbers.begin();
  std::sort(numbers.begin(), numbers.end());
  const bool are_distinct = numbers.size() == table.rows.size() &&
                            std::adjacent_find(numbers.begin(), numbers.end()) == numbers.end();
  const std::string name = table.header.empty() ? "" : table.header.front();
  const bool is_named_as_data =
      (name.size() == 1 && name >= "x") || column_kind(name) > ColumnKind::place;
  if (!is_nameless && (!are_distinct || is_named_as_data)) return;
  const bool is_guessed = !is_nameless && column_kind(name) != ColumnKind::place;
  if (is_guessed && holds_rounded_values(table, numbers)) return;
  table.had_unnamed_index = is_guessed;
  // If the indices number the unknowns, they contradict the order of the lines.
  if (are_distinct && out_of_order < std::ssize(numbers) &&
      numbers.back() <= static_cast<double>(numbers.size()))
    throw InputError(
        fmt::format("{}:{}: the index in the first column does not ascend; put the lines in the "
                    "order of the unknowns, or leave that column out",
                    table.path, table.lines[out_of_order]));
  for (auto& row : table.rows) row.erase(row.begin());
  if (!is_nameless && !table.header.empty()) table.header.erase(table.header.begin());
}

/// Whether every line could be one number with a decimal comma, and would then mean something else.
bool may_have_decimal_commas(const TableFile& table) {
  const auto is_one_number = [](const auto& row) {
    return row.size() == 1 || has_decimal_comma(join(row, ","));
  };
  const auto has_fraction = [](const auto& row) { return row.size() == 2 && row[1] != "0"; };
  return std::all_of(table.rows.begin(), table.rows.end(), is_one_number) &&
         std::any_of(table.rows.begin(), table.rows.end(), has_fraction);
}

/// Rejoins the words of a multi-word label in a table whose columns are separated only by spaces.
void join_label_words(TableFile& table, const std::vector<std::string>& header) {
  std::size_t width = table.rows.front().size();
  for (const auto& row : table.rows) width = std::min(width, row.size());
  std::size_t label = width - 1;
  const std::size_t named = std::find(header.begin(), header.end(), "field") - header.begin();
  if (named < header.size() && header.size() <= width) {
    // R writes an index that the header does not name.
    const bool has_index = header.size() < width &&
                           std::all_of(table.rows.begin(), table.rows.end(), [&](const auto& row) {
                             return data_number(row.front()) && data_number(row[named]);
                           });
    label = named + (has_index ? 1 : 0);
    width = header.size() + (has_index ? 1 : 0);
  }
  for (auto& row : table.rows) {
    const auto first = row.begin() + static_cast<std::ptrdiff_t>(label);
    const auto last = first + 1 + static_cast<std::ptrdiff_t>(row.size() - width);
    *first = join({first, last}, " ");
    row.erase(first + 1, last);
  }
}

TableFile lines_as_table(WordLines& file, const std::string& path, std::size_t unknowns,
                         TableOf content) {
  TableFile table{path};
  std::string_view first_line;
  std::string_view comment;
  bool are_spaced = true;
  bool has_bare_commas = true;  // and no other separator
  for (auto words = file.next(); !words.empty(); words = file.next()) {
    if (table.rows.empty()) std::tie(first_line, comment) = std::pair(file.text(), file.comment());
    if (!table.rows.empty() && (file.separator() != ' ' || contains(file.text(), '"')))
      are_spaced = false;
    if (!table.rows.empty() && words.size() > 1 &&
        (file.separator() != ',' || file.text().find(", ") != std::string_view::npos))
      has_bare_commas = false;
    table.rows.emplace_back(words.begin(), words.end());
    table.lines.push_back(file.line());
  }
  if (table.rows.empty()) file.fail("the file is empty");
  const bool has_header = table.rows.size() == unknowns + 1 && is_header(table.rows, content);
  if (has_header) {
    table.rows.erase(table.rows.begin());
    table.lines.erase(table.lines.begin());
  }
  const auto names =
      names_in_header(has_header ? first_line : comment.substr(comment.find(": ") + 1));
  if (content == TableOf::labels && are_spaced && table.rows.size() == unknowns)
    join_label_words(table, names);
  table.has_header_line = has_header;
  const bool names_two_columns =
      has_header ? contains(first_line, ',')
                 : names.size() == 2 &&
                       std::all_of(names.begin(), names.end(), [](const std::string& name) {
                         return column_kind(name) != ColumnKind::unknown;
                       });
  if (has_bare_commas && !names_two_columns && may_have_decimal_commas(table))
    table.ambiguous_line = join(table.rows.front(), ",");
  const std::size_t width = table.rows.front().size();
  if (table.rows.size() != unknowns && width != unknowns)
    reject_count(path, table.rows.size(), unknowns);
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    if (table.rows[row].size() != width)
      throw InputError(
          fmt::format("{}:{}: there are {} values here, and {} on the first line{}", path,
                      table.lines[row], table.rows[row].size(), width,
                      table.ambiguous_line.empty()
                          ? ""
                          : "; if the commas are decimal commas, write decimal points"));
  }
  if (table.rows.size() != unknowns) return table;
  table.header = names;
  if (has_header && content != TableOf::labels && table.header.size() > width)
    throw InputError(fmt::format("{}: the header names {} columns, but a line has {} values", path,
                                 table.header.size(), width));
  // If the first word repeats between rows, it is part of a label and not an index.
  const bool has_nameless_index =
      has_header && table.header.size() + 1 == width && !first_words_repeat(table);
  if (!has_nameless_index && table.header.size() != width) table.header.clear();
  // If all other columns are constant, the integers in the first column may be the coordinates of a
  // 1D mesh.
  const auto matches_first_row = [&](const auto& row) {
    return std::equal(row.begin() + 1, row.end(), table.rows.front().begin() + 1);
  };
  if (content != TableOf::coordinates ||
      !std::all_of(table.rows.begin(), table.rows.end(), matches_first_row))
    drop_index(table, has_nameless_index);
  return table;
}

}  // namespace

ColumnKind column_kind(const std::string& name) {
  // "b_im" and "imag.b" have the word "im" or "imag".
  std::string letters = name;
  std::replace_if(
      letters.begin(), letters.end(), [](char c) { return c < 'a' || c > 'z'; }, ' ');
  const auto words = split(letters, ' ');
  const auto has_word = [&](std::string_view list) {
    const auto listed = split(list, ' ');
    return std::find_first_of(words.begin(), words.end(), listed.begin(), listed.end()) !=
           words.end();
  };
  const auto has_affix = [&](std::string_view affix) {
    return name.starts_with(affix) || name.ends_with(affix);
  };
  if (has_word("im imag imaginary") || has_affix("imag")) return ColumnKind::imaginary_part;
  if (has_word("re real") || has_affix("real")) return ColumnKind::real_part;
  if (has_word("abs mag magnitude modulus amplitude arg phase angle"))
    return ColumnKind::polar_part;
  if (contains(split("value values val rhs b f load source", ' '), name))
    return ColumnKind::whole_value;
  if (contains(split("x y z t", ' '), name) ||
      has_word("time pos position coord coords coordinate point points pointid node nodeid id idx "
               "index dof row unknown unnamed field"))
    return ColumnKind::place;
  return ColumnKind::unknown;
}

double TableFile::number(std::size_t row, std::size_t column) const {
  return number_at(rows[row][column], path, lines[row]);
}

TableFile read_table(const std::string& path, std::size_t unknowns, TableOf content,
                     std::vector<std::string>& warnings) {
  WordLines file(path, warnings);
  TableFile table = file.is_matrix_market() ? matrix_as_table(file, path, unknowns, content)
                                            : lines_as_table(file, path, unknowns, content);
  if (table.rows.size() == unknowns) return table;
  TableFile transposed{path,
                       {},
                       std::vector<std::vector<std::string>>(unknowns),
                       std::vector(unknowns, table.lines.front())};
  for (auto& row : table.rows) {
    for (std::size_t k = 0; k < unknowns; ++k) transposed.rows[k].push_back(std::move(row[k]));
  }
  return transposed;
}

}  // namespace lfakit::detail
