// Tables with one line for each unknown, as people save them.
#pragma once

#include <string>
#include <vector>

namespace lfakit::detail {

struct TableFile {
  std::string path;
  std::vector<std::string> header{};             ///< in lower case; one for each column, or none
  std::vector<std::vector<std::string>> rows{};  ///< all equally long
  std::vector<int> lines{};                      ///< of each row in the file
  bool has_header_line = false;    ///< else any header is a comment, which may mean something else
  bool had_unnamed_index = false;  ///< a first column was left out for its distinct whole numbers
  /// The first line, if all are like "1,5" and no header says whether that is one number or two.
  std::string ambiguous_line{};

  [[nodiscard]] double number(std::size_t row, std::size_t column) const;
};

/// What a column of numbers holds, to judge by its name.
enum class ColumnKind { unknown, place, whole_value, real_part, imaginary_part, polar_part };
ColumnKind column_kind(const std::string& name);

enum class TableOf { coordinates, numbers, labels };

/// A Matrix Market matrix, or lines of words between spaces, tabs, commas or semicolons; either may
/// be transposed. A column that counts the lines is left out. Throws InputError unless it is for so
/// many unknowns.
TableFile read_table(const std::string& path, std::size_t unknowns, TableOf content,
                     std::vector<std::string>& warnings);

}  // namespace lfakit::detail
