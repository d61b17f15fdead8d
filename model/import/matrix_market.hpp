// Matrix Market files.
#pragma once

#include "lfakit/matrix.hpp"
#include "model/import/data_file.hpp"

namespace lfakit::detail {

/// A matrix or a vector, which becomes one column. Coordinate or array format; real, integer,
/// complex or a pattern of ones; general, symmetric, Hermitian or skew-symmetric.
SparseMatrix read_matrix_market(WordLines& file);

}  // namespace lfakit::detail
