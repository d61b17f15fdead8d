// Periodic block stencils and their algebra.
#pragma once

#include <span>
#include <vector>

#include "model/stencil/layout.hpp"
#include "support/linalg/quad.hpp"

namespace lfakit::detail {

/// Couples point `row` of tile j to point `column` of tile ratio * j + offset. The ratio is 1 for
/// an operator. A transfer has coarse rows and fine columns, so a prolongation is stored
/// transposed.
template <class Number>
struct EntryOf {
  int row = 0;
  int column = 0;
  Index3 offset{};
  Number value = 0;
};

template <class Number>
using StencilOf = std::vector<EntryOf<Number>>;

using Entry = EntryOf<double>;
using Stencil = StencilOf<double>;
/// `merged` and `galerkin` are instantiated for this type as well as for `Stencil`.
using QuadStencil = StencilOf<Quad>;

template <class Number>
StencilOf<Number> converted(const Stencil& stencil) {
  StencilOf<Number> result;
  result.reserve(stencil.size());
  for (const Entry& entry : stencil)
    result.push_back({entry.row, entry.column, entry.offset, entry.value});
  return result;
}

/// Sorts by row, sums entries with the same row, column and offset, and drops sums that cancel.
template <class Number>
StencilOf<Number> merged(StencilOf<Number> stencil);

/// One row of a merged stencil.
template <class Number>
std::span<const EntryOf<Number>> row_of(const StencilOf<Number>& stencil, int row);

template <class Keep>
Stencil filtered(Stencil stencil, Keep keep) {
  std::erase_if(stencil, [&](const Entry& entry) { return !keep(entry); });
  return stencil;
}

inline bool on_diagonal(const Entry& entry) {
  return entry.row == entry.column && entry.offset == Index3{};
}

std::vector<double> diagonal(const Stencil& stencil, int size);

/// The stencil of a diagonal matrix.
Stencil diagonal_stencil(const std::vector<double>& values);

/// One block of a saddle-point operator. `row` and `column` are true to select the constraints, and
/// false to select the other fields.
Stencil saddle_block(const Stencil& stencil, const Layout& layout, bool row, bool column);

/// a b, where b is a merged operator and a is an operator or a transfer.
template <class Number>
StencilOf<Number> product(const StencilOf<Number>& a, const StencilOf<Number>& b);

/// The largest offset along any axis.
int reach(const Stencil& stencil);

/// The transpose of an operator, merged.
Stencil transposed_stencil(Stencil stencil);

/// The threshold below which a sum of the stencil's entries counts as rounding error.
double null_cutoff(const Stencil& stencil);

struct Transfers {
  Index3 ratio = ones;  ///< fine tiles per coarse tile
  Stencil restriction;
  Stencil prolongation;  ///< transposed
};

/// The Galerkin coarse operator R K P, where K is `fine`.
template <class Number>
StencilOf<Number> galerkin(const Transfers& transfers, const StencilOf<Number>& fine);

/// Transfers between one-cell layouts, rewritten for these tiles.
Transfers tiled(const Transfers& transfers, const Layout& coarse, const Layout& fine);

}  // namespace lfakit::detail
