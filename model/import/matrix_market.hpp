// Matrix Market files.
#pragma once

#include "lfakit/matrix.hpp"
#include "model/import/data_file.hpp"

namespace lfakit::detail {

/// Coordinate or array format; real, integer or complex; general, symmetric, Hermitian or
/// skew-symmetric.
SparseMatrix read_matrix_market(WordLines& file);

}  // namespace lfakit::detail
