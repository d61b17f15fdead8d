// Reads tables with one line per unknown, in the formats that common tools write.
#pragma once

#include <string>
#include <vector>

namespace lfakit::detail {

struct TableFile {
  std::string path;
  std::vector<std::string> header{};             ///< in lower case; one for each column, or none
  std::vector<std::vector<std::string>> rows{};  ///< all equally long
  std::vector<int> lines{};                      ///< the line number of each row in the file
  /// If false, `header` comes from a comment, which may mean something else.
  bool has_header_line = false;
  bool had_unnamed_index = false;  ///< a first column of distinct integers was dropped
  /// The first line, if all lines are like "1,5" and no header says whether that is one number or
  /// two.
  std::string ambiguous_line{};

  [[nodiscard]] double number(std::size_t row, std::size_t column) const;
};

/// What a column of numbers holds, to judge by its name.
enum class ColumnKind { unknown, place, whole_value, real_part, imaginary_part, polar_part };
ColumnKind column_kind(const std::string& name);

enum class TableOf { coordinates, numbers, labels };

/// Reads a Matrix Market matrix, or lines of words separated by spaces, tabs, commas or semicolons.
/// Either may be transposed. An index column is dropped. Throws InputError unless the table has one
/// row per unknown.
TableFile read_table(const std::string& path, std::size_t unknowns, TableOf content,
                     std::vector<std::string>& warnings);

}  // namespace lfakit::detail
