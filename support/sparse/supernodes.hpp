// Solves with L D L^T, by supernodes: runs of columns with the same sparsity pattern. A supernode
// is a dense block, so its row indices are read only once.
#pragma once

#include <span>
#include <vector>

namespace lfakit::detail {

/// The pattern of L in compressed columns, with ascending rows and without the unit diagonal. The
/// arrays are not copied, and must outlive this object.
class Supernodes {
 public:
  Supernodes(std::span<const int> column_starts, std::span<const int> rows);

  /// x = (L D L^T)^-1 x, for double or float.
  template <class Number>
  void solve(const Number* values, const Number* inverse_diagonal, Number* x) const;

  /// The same for a batch (`support/precision.hpp`).
  void solve_batch(const float* values, const float* inverse_diagonal, float* x) const;

 private:
  struct Kernel;
  struct BatchKernel;
  std::span<const int> column_starts_, rows_;
  std::vector<int> first_columns_;
  int tallest_ = 0;
};

}  // namespace lfakit::detail
