// Matrix Market files.
#pragma once

#include "lfakit/matrix.hpp"
#include "model/import/data_file.hpp"

namespace lfakit::detail {

/// Reads a matrix, or a vector as a single column. Accepts coordinate or array format; real,
/// integer, complex or pattern (all ones) entries; and general, symmetric, Hermitian or
/// skew-symmetric storage.
SparseMatrix read_matrix_market(WordLines& file);

}  // namespace lfakit::detail
