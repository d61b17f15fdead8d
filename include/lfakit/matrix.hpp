#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace lfakit {

/// A point or a vector; entries beyond the dimension are 0.
using Vector3 = std::array<double, 3>;

/// Compressed sparse row (CSR) format.
struct SparseMatrix {
  std::vector<std::int64_t> row_starts{0};
  std::vector<std::int64_t> columns{};
  std::vector<double> values{};
  std::int64_t column_count = 0;    ///< 0: up to the last column that has an entry
  std::vector<double> imaginary{};  ///< for each of `values`; empty if the matrix is real
};

/// A user-supplied problem, on any mesh and in any numbering.
struct Matrices {
  SparseMatrix matrix{};
  std::vector<SparseMatrix> prolongations{};  ///< finest first; coarse operators are P^T K P
  std::vector<std::string> fields{};          ///< of each unknown; empty: all are one field
  std::vector<std::string> warnings{};        ///< what `load_matrices` guessed
};

}  // namespace lfakit
