// Triangular solves and ILU with a sparse matrix whose rows are in the order of the sweep.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "solvers/relaxation/sweep.hpp"
#include "support/sparse/csr.hpp"

namespace lfakit::detail {

/// For merged entries without offsets.
Csr as_csr(const Stencil& entries, int size);

/// Each row passed through a function of a RowWise operand.
Csr changed_rows(const Csr& matrix, const std::function<void(Stencil& row, int index)>& change);

/// With two `parts`, neighbouring rows are those of one complex unknown.
Csr inverse_diagonal(const Csr& matrix, int parts);

/// L + D + U of ILU(fill). `name_of_row` is for the message about a zero pivot.
Csr incomplete_factors(const Csr& matrix, int parts, int fill,
                       const std::function<std::string(int)>& name_of_row);

/// (I + share D^-1 U)^-1 (I + share D^-1 L)^-1 D^-1, or the same with only one of the triangles.
struct SparseTriangles {
  enum class Sides { lower, upper, both };

  /// `block_of_row` ascends, and numbers the diagonal blocks D.
  SparseTriangles(const Csr& matrix, Csr inverse_of_blocks,
                  const std::function<int(int)>& block_of_row, Sides sides);

  Csr inverse_blocks;
  bool is_diagonal;                 ///< `inverse_blocks` has one entry in each row
  std::optional<Csr> lower, upper;  ///< D^-1 L and D^-1 U
  std::vector<int> places{};        ///< of each row in a vector; empty if the same
};

KernelSetup triangles_kernel(SparseTriangles triangles, const Coefficient& share, Order order);

}  // namespace lfakit::detail
