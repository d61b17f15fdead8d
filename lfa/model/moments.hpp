// A differential operator takes some polynomials to zero, and near theta = 0 the analysis divides
// by what is left. Rounded entries miss zero by a little, which there is a large shift.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "lfa/model/stencil.hpp"

namespace lfakit::detail {

/// One entry of a row.
struct RoundedEntry {
  std::array<Quad, 3> offset;  ///< from the row's point
  Quad value;
  double uncertainty;  ///< how far rounding may have moved the value
};

/// The powers of x, y and z in each monomial of one degree.
std::vector<Index3> monomials(int dimension, int degree);

/// |sum of value offset^powers|, over the most that the uncertainties could account for. Up to 1,
/// the row may be meant to take this monomial to zero.
double relative_miss(std::span<const RoundedEntry> row, const Index3& powers);

/// Makes the row take these monomials to zero, by the least change in units of the uncertainties.
void annihilate(std::span<RoundedEntry> row, const std::vector<Index3>& powers);

/// A few units in the last place, which is what assembling and scaling an entry leaves.
inline constexpr double double_rounding = 4e-15;

/// A merged operator in which the constants and the linear functions that it takes to zero up to
/// `double_rounding`, row by row and field by field, go there exactly.
QuadStencil with_exact_moments(const Stencil& stencil, const Layout& layout);

}  // namespace lfakit::detail
