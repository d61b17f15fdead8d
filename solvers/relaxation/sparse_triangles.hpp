// Triangular solves and ILU with a sparse matrix whose rows are in the order of the sweep.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "solvers/relaxation/sweep.hpp"
#include "support/sparse/csr.hpp"

namespace lfakit::detail {

/// Converts to CSR. The entries must be merged, and have no offsets.
Csr as_csr(const Stencil& entries, int size);

/// Applies `change`, such as the function of a RowWise operand, to each row.
Csr changed_rows(const Csr& matrix, const std::function<void(Stencil& row, int index)>& change);

/// D^-1. If `parts` is 2, each pair of rows is one complex unknown and D has 2 x 2 blocks.
Csr inverse_diagonal(const Csr& matrix, int parts);

/// L + D + U of ILU(fill). `name_of_row` is for the message about a zero pivot.
Csr incomplete_factors(const Csr& matrix, int parts, int fill,
                       const std::function<std::string(int)>& name_of_row);

/// (I + share D^-1 U)^-1 (I + share D^-1 L)^-1 D^-1, or the same with only one of the triangles.
struct SparseTriangles {
  enum class Sides { lower, upper, both };

  /// `block_of_row` gives each row's diagonal block in D, and must be nondecreasing.
  SparseTriangles(const Csr& matrix, Csr inverse_of_blocks,
                  const std::function<int(int)>& block_of_row, Sides sides);

  Csr inverse_blocks;
  bool is_diagonal;                 ///< `inverse_blocks` has one entry in each row
  std::optional<Csr> lower, upper;  ///< D^-1 L and D^-1 U
  std::vector<int> places{};        ///< each row's index in a vector; empty for the identity
};

KernelSetup triangles_kernel(SparseTriangles triangles, const Coefficient& share, Order order);

}  // namespace lfakit::detail
