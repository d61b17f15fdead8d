// Sparse matrices as lists of a row, a column and a value.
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

/// A file of triplets with no Matrix Market banner, as MATLAB's `spconvert` takes it. A header and
/// a line with the sizes are optional. `rows` is the height that a prolongation should have;
/// without it the matrix is square. `base` is the number of the first row and column: this file
/// sets it, or if the file cannot show it, takes it from the files before.
SparseMatrix read_triplets(WordLines& file, std::optional<std::int64_t> rows,
                           std::optional<int>& base);

}  // namespace lfakit::detail
