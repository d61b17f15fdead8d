#include "model/import/matrix_market.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "lfakit/error.hpp"
#include "model/expression.hpp"
#include "support/files.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

double number_at(const std::string& word, const std::string& path, int line) {
  auto value = parse_number(word);
  if (!value)
    value = parse_number(replace_all(plain_arithmetic(word), "D", "e"));  // Fortran writes 1.0D+00
  if (!value)
    throw InputError(
        fmt::format("{}:{}: expected a finite number such as -0.25, not '{}'", path, line, word));
  return *value;
}

/// The lines of a file that are neither empty nor comments, as words.
class WordLines {
 public:
  explicit WordLines(const std::string& path)
      : path_(path), text_(decode_text(read_file(path, std::size_t{1} << 30U), path)) {
    text_ = replace_all(std::move(text_), "\u00a0", " ");
    const std::size_t start = std::min(text_.find_first_not_of(" \t\n"), text_.size());
    banner = text_.substr(start, text_.find('\n', start) - start);
    std::transform(banner.begin(), banner.end(), banner.begin(),
                   [](unsigned char c) { return std::tolower(c); });
    if (!banner.starts_with("%%matrixmarket")) banner.clear();
  }

  /// Empty at the end.
  const std::vector<std::string>& next() {
    words_.clear();
    while (words_.empty() && at_ < text_.size()) {
      throw_if_stopped();
      const std::string_view own = std::string_view(text_).substr(at_, text_.find('\n', at_) - at_);
      at_ += own.size() + 1;
      ++line;
      // Beside another separator, a comma is a decimal point, and must not split a number.
      const bool commas = banner.empty() && own.find_first_of(";\t") == std::string_view::npos;
      const char* separators = commas ? " \t,\"" : " \t;\"";
      for (auto start = own.find_first_not_of(separators); start != std::string_view::npos;) {
        if (own[start] == '%' || own[start] == '#') break;
        const auto end = own.find_first_of(separators, start);
        words_.emplace_back(own.substr(start, end - start));
        start = own.find_first_not_of(separators, end);
      }
    }
    return words_;
  }

  const std::vector<std::string>& next(std::size_t count, const char* what) {
    if (next().size() != count)
      fail(words_.empty() ? fmt::format("the file ends where {} should follow", what)
                          : fmt::format("expected {}", what));
    return words_;
  }

  void require_end() {
    if (!next().empty()) fail("there are more entries than the size line says");
  }

  [[nodiscard]] double number(const std::string& word) const {
    return number_at(word, path_, line);
  }

  [[nodiscard]] std::int64_t count(const std::string& word, double low, double high) const {
    const double value = number(word);
    if (value != std::round(value) || value < low || value > high)
      fail(fmt::format("expected a whole number from {} to {}, not {}", low, high, word));
    return static_cast<std::int64_t>(value);
  }

  [[nodiscard]] bool says(const char* word) const { return banner.find(word) != std::string::npos; }
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("{}:{}: {}", path_, std::max(line, 1), cause));
  }

  std::string banner;
  int line = 0;

 private:
  std::string path_;
  std::string text_;
  std::size_t at_ = 0;
  std::vector<std::string> words_;
};

constexpr double most_entries = 2e9;

}  // namespace

SparseMatrix read_matrix_market(const std::string& path, std::size_t rows) {
  WordLines file(path);
  if (!(file.says("coordinate") || file.says("array")) ||
      !(file.says("real") || file.says("integer")) ||
      !(file.says("general") || file.says("symmetric"))) {
    file.fail(
        "expected a first line like '%%MatrixMarket matrix coordinate real general'; complex and "
        "pattern matrices are not read");
  }
  const bool dense = file.says("array");
  const double mirror = file.says("skew") ? -1 : file.says("symmetric") ? 1 : 0;
  const auto sizes = file.next(dense ? 2 : 3, "the numbers of rows, columns and entries");
  const auto height = file.count(sizes[0], 1, most_entries);
  const auto width = file.count(sizes[1], mirror != 0 ? height : 1, height);
  if (static_cast<std::size_t>(height) != rows)
    file.fail(fmt::format("the matrix has {} rows, but there are coordinates for {} unknowns",
                          height, rows));

  std::vector<std::vector<std::pair<std::int64_t, double>>> entries(rows);
  int side = 0;  // of the diagonal
  const auto add = [&](std::int64_t row, std::int64_t column, double value) {
    entries[row].emplace_back(column, value);
    if (mirror == 0 || row == column) return;
    if (side == (row > column ? -1 : 1))
      file.fail("a symmetric file holds one triangle only; write 'general' in the first line");
    side = row > column ? 1 : -1;
    entries[column].emplace_back(row, mirror * value);
  };
  for (std::int64_t column = 0; dense && column < width; ++column) {
    for (auto row = mirror == 0 ? 0 : column + (mirror < 0 ? 1 : 0); row < height; ++row) {
      if (const double value = file.number(file.next(1, "one value")[0]); value != 0)
        add(row, column, value);
    }
  }
  for (auto left = dense ? 0 : file.count(sizes[2], 0, most_entries); left > 0; --left) {
    const auto& words = file.next(3, "a row, a column and a value");
    add(file.count(words[0], 1, height) - 1, file.count(words[1], 1, width) - 1,
        file.number(words[2]));
  }
  file.require_end();

  SparseMatrix matrix;
  for (const auto& row : entries) {
    throw_if_stopped();
    for (const auto& [column, value] : row) {
      matrix.columns.push_back(column);
      matrix.values.push_back(value);
    }
    matrix.row_starts.push_back(std::ssize(matrix.values));
  }
  return matrix;
}

double TableFile::number(std::size_t row, std::size_t column) const {
  return number_at(rows[row][column], path, lines[row]);
}

TableFile read_table(const std::string& path) {
  WordLines file(path);
  TableFile table{path};
  if (file.banner.empty()) {
    for (auto words = file.next(); !words.empty(); words = file.next()) {
      if (!table.rows.empty() && words.size() != table.rows[0].size()) {
        file.fail(fmt::format("there are {} values here, and {} on the first line", words.size(),
                              table.rows[0].size()));
      }
      table.rows.push_back(words);
      table.lines.push_back(file.line);
    }
    if (table.rows.empty()) file.fail("the file is empty");
    return table;
  }
  if (!file.says("array") || !file.says("general"))
    file.fail("expected a dense table: '%%MatrixMarket matrix array real general'");
  const auto sizes = file.next(2, "the numbers of rows and columns");
  const auto height = file.count(sizes[0], 1, most_entries);
  for (auto column = 0, width = static_cast<int>(file.count(sizes[1], 1, 3)); column < width;
       ++column) {
    for (std::int64_t row = 0; row < height; ++row) {
      const std::string word = fmt::format("{}", file.number(file.next(1, "one value")[0]));
      if (column == 0) table.lines.push_back(file.line);
      (column == 0 ? table.rows.emplace_back() : table.rows[row]).push_back(word);
    }
  }
  file.require_end();
  return table;
}

}  // namespace lfakit::detail
