// Matrix Market files, and plain tables with one line for each unknown.
#pragma once

#include <string>
#include <vector>

#include "lfakit/matrix.hpp"

namespace lfakit::detail {

/// Coordinate or array format; real or integer; general, symmetric or skew-symmetric. `rows` is
/// what the matrix must have.
SparseMatrix read_matrix_market(const std::string& path, std::size_t rows);

struct TableFile {
  std::string path;
  std::vector<std::vector<std::string>> rows{};  ///< all equally long
  std::vector<int> lines{};                      ///< of each row in the file

  [[nodiscard]] double number(std::size_t row, std::size_t column) const;
};

/// A Matrix Market array, or lines of words between spaces, tabs, commas or semicolons.
TableFile read_table(const std::string& path);

}  // namespace lfakit::detail
