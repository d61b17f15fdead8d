// Forward and backward substitution with a sparse triangular matrix.
#pragma once

#include <cstdint>
#include "support/sparse/csr.hpp"

namespace lfakit::detail {

/// For a strictly triangular part T of D^-1 K, in place: e = (I + omega T)^-1 gain scales e. Then x
/// += e, unless x is null.
template <bool is_forward>
void substitute_rows(const Csr& triangle, double omega, double gain, const double* scales,
                     double* e, double* x) {
  const int n = triangle.height();
  const std::int64_t* starts = triangle.starts.data();
  const int* columns = triangle.columns.data();
  const double* values = triangle.values.data();
  for (int step = 0; step < n; ++step) {
    const int row = is_forward ? step : n - 1 - step;
    double sum = gain * e[row] * (scales == nullptr ? 1 : scales[row]);
    // The nearest column comes last: the next row waits for just one product.
    for (std::int64_t k = 0, count = starts[row + 1] - starts[row]; k < count; ++k) {
      const std::int64_t at = is_forward ? starts[row] + k : starts[row + 1] - 1 - k;
      sum -= omega * values[at] * e[columns[at]];
    }
    e[row] = sum;
    if (x != nullptr) x[row] += sum;
  }
}

/// e = (I + omega T)^-T e, for a triangle that `substitute_rows<is_forward>` takes.
inline void substitute_transposed(const Csr& triangle, bool is_forward, double omega, double* e) {
  const int n = triangle.height();
  for (int step = n - 1; step >= 0; --step) {
    const int row = is_forward ? step : n - 1 - step;
    triangle.for_each_in(row,
                         [&](int column, double value) { e[column] -= omega * value * e[row]; });
  }
}

}  // namespace lfakit::detail
