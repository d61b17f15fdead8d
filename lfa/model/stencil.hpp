// Periodic block stencils and their algebra.
#pragma once

#include <span>
#include <vector>

#include "lfa/model/layout.hpp"

namespace lfakit::detail {

/// Couples point `row` of tile j to point `column` of tile ratio j + offset. The ratio is 1 for an
/// operator. A transfer has coarse rows and fine columns, so a prolongation is kept transposed.
struct Entry {
  int row = 0;
  int column = 0;
  Index3 offset{};
  double value = 0;
};

using Stencil = std::vector<Entry>;

/// Sorted by row, with equal places summed and those that cancel dropped.
Stencil merged(Stencil stencil);

/// One row of a merged stencil.
std::span<const Entry> row_of(const Stencil& stencil, int row);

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

/// a b, where b is a merged operator and a is an operator or a transfer.
Stencil product(const Stencil& a, const Stencil& b);

/// The largest offset along any axis.
int reach(const Stencil& stencil);

/// The size under which a sum of the stencil's entries is rounding.
double null_cutoff(const Stencil& stencil);

struct Transfers {
  Index3 ratio = ones;  ///< fine tiles to a coarse one
  Stencil restriction;
  Stencil prolongation;  ///< transposed
};

/// R K P
Stencil galerkin(const Transfers& transfers, const Stencil& fine);

/// Transfers between one-cell layouts, rewritten for these tiles.
Transfers tiled(const Transfers& transfers, const Layout& coarse, const Layout& fine);

}  // namespace lfakit::detail
