// Incomplete factorizations, of a matrix or of a stencil that repeats along some axes.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>
#include "model/stencil/sweep_order.hpp"

namespace lfakit::detail {

/// Row i, moved by an offset, is eliminated at the time ranks[i] + strides . offset.
struct EliminationOrder {
  std::vector<std::int64_t> ranks;
  std::array<std::int64_t, 3> strides{};
};

/// The elimination order of a pass. `sites` locates the rows of a matrix whose offsets are at most
/// `reach`.
EliminationOrder elimination_order(const Pass& pass, std::span<const Site> sites, int reach,
                                   int fill);

/// L + D + U, merged, such that (D + L) D^-1 (D + U) equals the matrix on its pattern with `fill`
/// levels of fill. For a periodic matrix, the factors are the limit of the ILU recurrence. Throws
/// ComputationError, naming the row by `name_of_row`, if a pivot is zero or does not converge.
Stencil incomplete_factors(const Stencil& matrix, int parts, const EliminationOrder& order,
                           int fill, const std::function<std::string(int)>& name_of_row);

/// Describes a site for error messages: "field 'u' at (0.5, 3)", with coordinates in cells.
std::string site_text(const Layout& layout, const Site& site);

}  // namespace lfakit::detail
