#include "lfa/symbol/stages.hpp"

#include <algorithm>

#include "support/linalg/kernels.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

using Indices = std::vector<int>;

/// One block of a stack.
struct BlockView {
  const Blocks& stack;
  int block;

  [[nodiscard]] const double* row(int i) const { return stack[block * stack.rows() + i]; }

  [[nodiscard]] Indices rows_with_entries() const {
    Indices rows;
    for (int i = 0; i < stack.rows(); ++i) {
      if (std::any_of(row(i), row(i) + stack.columns(), [](double x) { return x != 0; }))
        rows.push_back(i);
    }
    return rows;
  }

  /// The `wanted` columns in which these rows have nonzero entries.
  [[nodiscard]] Indices columns_of(const Indices& rows, const std::vector<bool>& wanted) const {
    Indices columns;
    for (int j = 0; j < stack.columns(); ++j) {
      if (wanted[j] && std::any_of(rows.begin(), rows.end(), [&](int i) { return row(i)[j] != 0; }))
        columns.push_back(j);
    }
    return columns;
  }

  [[nodiscard]] Blocks part(const Indices& rows, const Indices& columns) const {
    Blocks result(1, static_cast<int>(rows.size()), static_cast<int>(columns.size()));
    for (int i = 0; i < result.rows(); ++i) {
      const double* from = row(rows[i]);
      std::transform(columns.begin(), columns.end(), result[i], [&](int j) { return from[j]; });
    }
    return result;
  }
};

Blocks rows_of(const Blocks& matrix, const Indices& rows) {
  Blocks result(1, static_cast<int>(rows.size()), matrix.columns());
  for (int i = 0; i < result.rows(); ++i) std::copy_n(matrix[rows[i]], matrix.columns(), result[i]);
  return result;
}

/// Every `width`-th column of one block of N.
Blocks block_correction(std::span<const Blocks> stages, const BlockView& op, double omega,
                        int width) {
  const int size = op.stack.rows();
  Blocks total(1, size, size / width);
  std::vector<bool> is_corrected(size);
  for (const Blocks& stack : stages) {
    const BlockView stage{stack, op.block};
    const Indices written = stage.rows_with_entries();
    if (written.empty()) continue;
    const Indices read = stage.columns_of(written, std::vector(size, true));
    Blocks residual(1, static_cast<int>(read.size()), total.columns());
    for (int i = 0; i < residual.rows(); ++i) {
      if (read[i] % width == 0) residual[i][read[i] / width] = 1;
    }
    if (const Indices seen = op.columns_of(read, is_corrected); !seen.empty())
      residual.add_product(-1, op.part(read, seen), rows_of(total, seen));
    const Blocks change = stage.part(written, read) * residual;
    for (int i = 0; i < change.rows(); ++i) {
      add_scaled(total.columns(), omega, change[i], total[written[i]]);
      is_corrected[written[i]] = true;
    }
  }
  return total;
}

}  // namespace

Blocks staged_correction(std::span<const Blocks> stages, const Blocks& op, double omega,
                         int width) {
  const int size = op.rows();
  Blocks result(op.count(), size, size);
  parallel_for(op.count(), [&](std::size_t index) {
    const int block = static_cast<int>(index);
    const Blocks correction = block_correction(stages, {op, block}, omega, width);
    for (int i = 0; i < size; ++i) {
      double* row = result[block * size + i];
      for (int j = 0; j < correction.columns(); ++j) {
        row[width * j] = correction[i][j];
        if (width == 2) row[2 * j + 1] = i % 2 == 0 ? -correction[i + 1][j] : correction[i - 1][j];
      }
    }
  });
  return result;
}

}  // namespace lfakit::detail
