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

  [[nodiscard]] double number(std::size_t row, std::size_t column) const;
};

enum class TableOf { coordinates, numbers, labels };

/// A Matrix Market matrix, or lines of words between spaces, tabs, commas or semicolons; either may
/// be transposed. A column that counts the lines is left out. Throws InputError unless it is for so
/// many unknowns.
TableFile read_table(const std::string& path, std::size_t unknowns, TableOf content,
                     std::vector<std::string>& warnings);

}  // namespace lfakit::detail
