// Sparse matrices as lists of (row, column, value) triplets.
#pragma once

#include <complex>
#include <optional>
#include "lfakit/matrix.hpp"
#include "model/import/data_file.hpp"

namespace lfakit::detail {

struct Triplet {
  int row, column;
  std::complex<double> value;
};

SparseMatrix by_rows(const std::vector<Triplet>& entries, std::int64_t height, std::int64_t width);

/// Reads a file of triplets with no Matrix Market banner, as for MATLAB's `spconvert`. A header and
/// a line with the sizes are optional. `rows` is the expected height of a prolongation, and is
/// unset for the square system matrix. `base` is the index of the first row and column, 0 or 1. It
/// is updated if this file determines it, and otherwise keeps its value from the earlier files.
SparseMatrix read_triplets(WordLines& file, std::optional<std::int64_t> rows,
                           std::optional<int>& base);

}  // namespace lfakit::detail
