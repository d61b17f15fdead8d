#include "model/import/triplets.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>
#include "model/import/table_file.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

constexpr const char* banner_advice =
    "begin the file with a line like '%%MatrixMarket matrix coordinate real general', and a line "
    "with the numbers of rows, columns and entries";

/// The positions, within a line, of the row, the column, the real part and the imaginary part.
using TripletColumns = std::array<std::size_t, 4>;

TripletColumns read_triplet_header(const WordLines& file,
                                   const std::vector<std::string_view>& words) {
  TripletColumns columns{0, 1, 2, 3};
  const auto names = names_of(words, lower_case);
  const auto is_imaginary = [&](std::size_t k) {
    return k < names.size() && column_kind(names[k]) == ColumnKind::imaginary_part;
  };
  if (names.size() < 2 || names.size() > 4 ||
      is_imaginary(2) + is_imaginary(3) != (names.size() == 4 ? 1 : 0) ||
      column_kind(names[0]) > ColumnKind::place)
    file.fail(
        fmt::format("expected a header like 'row,column,value' or 'row,column,real,imag'; or {}",
                    banner_advice));
  if (names[0].starts_with("col") ? names[1].starts_with("row")
                                  : names[0] == "j" && names[1] == "i")
    std::swap(columns[0], columns[1]);
  if (is_imaginary(2)) std::swap(columns[2], columns[3]);
  return columns;
}

/// The words of a comment such as "# col row value", which is how NumPy writes a header.
std::vector<std::string_view> header_in_comment(std::string_view comment) {
  std::vector<std::string_view> words;
  split_at(comment, " \t,;", words);
  const auto is_index = [](std::string_view word) {
    return contains(split("i j row rows col cols column columns", ' '), lower_case(word));
  };
  if (words.size() < 3 || words.size() > 4 || !is_index(words[0]) || !is_index(words[1])) return {};
  return words;
}

struct TripletList {
  std::vector<Triplet> entries{};  ///< with the indices as written in the file
  int first_line = 0;
  std::size_t first_width = 0, width = 0;  ///< word counts of the first line and of the other lines
};

TripletList read_triplet_lines(WordLines& file) {
  TripletColumns columns{0, 1, 2, 3};
  std::size_t width = 0;
  const auto& words = file.next();  // each call refills it
  if (!words.empty() && !data_number(words.front())) {
    columns = read_triplet_header(file, words);
    width = words.size();
    file.next();
  } else if (const auto names = header_in_comment(file.comment());
             !names.empty() && names.size() == words.size()) {
    columns = read_triplet_header(file, names);
  }
  if (words.empty()) file.fail("the file is empty");
  TripletList list{.first_line = file.line()};
  for (; !words.empty(); file.next()) {
    // The first line may hold the three sizes, however long the others are.
    const bool may_be_sizes = list.entries.empty() && words.size() == 3 && width == 0;
    if (width == 0 && !may_be_sizes) width = words.size();
    const auto is_index = [](std::string_view word) {
      const auto number = data_number(word);
      return number && *number >= 0 && *number <= 2e9 && *number == std::round(*number);
    };
    if (words.size() < 2 || words.size() > 4 || (!may_be_sizes && words.size() != width) ||
        !is_index(words[0]) || !is_index(words[1]))
      file.fail(
          fmt::format("expected a row, a column and a value on every line; or {}", banner_advice));
    const auto number = [&](std::size_t part, double otherwise) {
      return part < words.size() ? file.number(words[columns[part]]) : otherwise;
    };
    list.entries.push_back({static_cast<int>(number(0, 0)),
                            static_cast<int>(number(1, 0)),
                            {number(2, 1), number(3, 0)}});
    if (list.entries.size() == 1) list.first_width = words.size();
  }
  list.width = width == 0 ? 3 : width;
  return list;
}

/// The largest row and column.
std::pair<std::int64_t, std::int64_t> last_indices(std::span<const Triplet> entries) {
  std::pair<std::int64_t, std::int64_t> last{0, 0};
  for (const Triplet& entry : entries)
    last = {std::max<std::int64_t>(last.first, entry.row),
            std::max<std::int64_t>(last.second, entry.column)};
  return last;
}

/// Removes the first line if it holds the numbers of rows, columns and entries, and returns it.
std::optional<Triplet> take_sizes(const WordLines& file, TripletList& list) {
  const Triplet first = list.entries.front();
  const auto others = std::span(list.entries).subspan(1);
  const auto [row, column] = last_indices(others);
  const double count = first.value.real();
  const bool is_sizes =
      list.first_width == 3 && !others.empty() && first.row >= row && first.column >= column &&
      count == std::round(count) &&
      (count == static_cast<double>(others.size()) || count >= std::max(first.row, first.column));
  if (!is_sizes && list.first_width == list.width) return {};
  if (!is_sizes || count != static_cast<double>(others.size()))
    file.fail(fmt::format(
        "line {} seems to give the sizes and {} entries, but {} entries follow; correct it, or {}",
        list.first_line, count, others.size(), banner_advice));
  list.entries.erase(list.entries.begin());
  return first;
}

void require_both_triangles(const WordLines& file, const std::vector<Triplet>& entries) {
  const auto has = [&](const auto& is_beyond) {
    return std::any_of(entries.begin(), entries.end(),
                       [&](const Triplet& entry) { return is_beyond(entry.row, entry.column); });
  };
  if (has(std::less()) != has(std::greater()))
    file.fail(
        fmt::format("all entries are on one side of the diagonal, so the matrix may be triangular "
                    "or symmetric; {}; write 'symmetric' for 'general' if it is",
                    banner_advice));
}

}  // namespace

SparseMatrix by_rows(const std::vector<Triplet>& entries, std::int64_t height, std::int64_t width) {
  SparseMatrix matrix{std::vector<std::int64_t>(height + 1),
                      std::vector<std::int64_t>(entries.size()),
                      std::vector<double>(entries.size()), width};
  for (const Triplet& entry : entries) ++matrix.row_starts[entry.row + 1];
  std::partial_sum(matrix.row_starts.begin(), matrix.row_starts.end(), matrix.row_starts.begin());
  auto next = matrix.row_starts;
  for (const Triplet& entry : entries) {
    matrix.columns[next[entry.row]] = entry.column;
    if (entry.value.imag() != 0) {
      matrix.imaginary.resize(entries.size());
      matrix.imaginary[next[entry.row]] = entry.value.imag();
    }
    matrix.values[next[entry.row]++] = entry.value.real();
  }
  return matrix;
}

SparseMatrix read_triplets(WordLines& file, std::optional<std::int64_t> rows,
                           std::optional<int>& base) {
  TripletList list = read_triplet_lines(file);
  const auto sizes = take_sizes(file, list);
  auto& entries = list.entries;
  if (!rows && list.width == 2)
    file.fail(
        "expected a row, a column and a value on every line; only a prolongation may have no "
        "values");
  if (!rows) require_both_triangles(file, entries);

  auto [height, width] = last_indices(entries);
  if (std::any_of(entries.begin(), entries.end(),
                  [](const Triplet& entry) { return entry.row == 0 || entry.column == 0; })) {
    base = 0;
  } else if (!rows || height >= *rows ||
             (sizes && (height == sizes->row || width == sizes->column))) {
    base = 1;
  }
  // Trailing rows may be empty. But if half or more are missing, the file is probably the
  // prolongation of a coarser level.
  const bool ends_early = rows && height < *rows && 2 * height > *rows && width < height;
  if (!base && (ends_early || sizes))
    file.fail(
        fmt::format("the first and the last row are empty, so the indices may count from 0 or from "
                    "1; count from 1, and {}",
                    banner_advice));
  const int first = base.value_or(1);
  height = sizes ? sizes->row : ends_early ? *rows : height + 1 - first;
  width = sizes ? sizes->column : width + 1 - first;
  if (std::max(height, width) > 100 * std::ssize(entries) + 10'000'000)
    file.fail("nearly all rows or columns of this matrix would be empty");
  for (Triplet& entry : entries) {
    entry = {entry.row - first, entry.column - first, entry.value};
    if (entry.row >= height || entry.column >= width)
      file.fail(
          fmt::format("the indices run from 0 to the sizes in line {}; count from 0 or from 1",
                      list.first_line));
  }
  file.warn(fmt::format(
      "there is no Matrix Market banner, so the lines are read as the {} of a {} x {} matrix, "
      "counting from {}",
      std::array{"row and column of each entry 1", "row, column and value of each entry",
                 "row, column, real part and imaginary part of each entry"}
          .at(list.width - 2),
      height, width, first));
  return by_rows(entries, height, width);
}

}  // namespace lfakit::detail
