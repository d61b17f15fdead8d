#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace lfakit {

/// A point or a vector; entries beyond the dimension are 0.
using Vector3 = std::array<double, 3>;

/// Compressed rows.
struct SparseMatrix {
  std::vector<std::int64_t> row_starts{0};
  std::vector<std::int64_t> columns{};
  std::vector<double> values{};
};

}  // namespace lfakit
