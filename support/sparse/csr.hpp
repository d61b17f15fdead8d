// Sparse matrices in compressed sparse row (CSR) format. Unlike Eigen's, their products use all
// threads and can be stopped.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>
#include "lfakit/matrix.hpp"

namespace lfakit::detail {

/// The columns of a row ascend. Explicit zeros are kept, since the sparsity pattern may define
/// which unknowns are neighbours.
struct Csr {
  int width = 0;
  std::vector<std::int64_t> starts{0};
  std::vector<int> columns{};
  std::vector<double> values{};

  [[nodiscard]] int height() const { return static_cast<int>(starts.size()) - 1; }
  [[nodiscard]] std::span<const int> columns_of(int row) const {
    return {columns.data() + starts[row], columns.data() + starts[row + 1]};
  }
  /// Zero if there is no such entry.
  [[nodiscard]] double at(int row, int column) const {
    const auto row_columns = columns_of(row);
    const auto found = std::lower_bound(row_columns.begin(), row_columns.end(), column);
    return found != row_columns.end() && *found == column
               ? values[starts[row] + (found - row_columns.begin())]
               : 0;
  }
  /// Calls visit(column, value).
  template <class Visit>
  void for_each_in(int row, const Visit& visit) const {
    for (auto k = starts[row]; k < starts[row + 1]; ++k) visit(columns[k], values[k]);
  }

  void add(int column, double value) {
    columns.push_back(column);
    values.push_back(value);
  }
  void end_row() { starts.push_back(std::ssize(values)); }
};

/// Sorts the rows and sums duplicate entries. InputErrors name `option` as the setting at fault,
/// and begin with `name`.
Csr checked_csr(const SparseMatrix& matrix, const std::string& option,
                const std::string& name = "");
SparseMatrix as_sparse_matrix(const Csr& matrix);
/// [a -b; b a] for each entry of real + i imaginary, which have the same shape.
Csr real_form(const Csr& real, const Csr& imaginary);

Csr transposed(const Csr& matrix);
Csr product(const Csr& a, const Csr& b);
std::vector<double> diagonal(const Csr& matrix);
/// The entries that pass a test of their row and column.
Csr filtered_entries(const Csr& matrix, const std::function<bool(int, int)>& keep);
/// These rows of the identity.
Csr selection(int size, std::span<const int> rows);
/// diag(rows) A diag(columns); an empty span stands for the identity.
Csr scaled(Csr matrix, std::span<const double> rows, std::span<const double> columns);

/// out = keep base + scale A in. `base` may be null, or `out`. It reads 12 bytes per matrix entry.
void multiply(const Csr& matrix, const double* in, double* out, double scale = 1,
              const double* base = nullptr, double keep = 1);
/// out += scale A^T in, on one thread.
void add_transposed_product(const Csr& matrix, double scale, const double* in, double* out);

}  // namespace lfakit::detail
