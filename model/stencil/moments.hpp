// A differential operator takes some polynomials to zero, and near theta = 0 the analysis divides
// by what is left. Rounded entries miss zero by a little, which there is a large shift.
#pragma once

#include <array>
#include <span>
#include <vector>
#include "model/model_data.hpp"

namespace lfakit::detail {

/// One entry of a row.
struct RoundedEntry {
  Quad value;
  double uncertainty;            ///< how far rounding may have moved the value
  std::array<Quad, 3> offset{};  ///< from the row's point
};

RoundedEntry rounded_entry(const Entry& entry, const Layout& layout, double uncertainty);

/// A vector that a row may be meant to take to zero, as (index into the row, value).
using TestVector = std::vector<std::pair<std::size_t, Quad>>;

/// The monomials of one degree, on some entries of a row.
std::vector<TestVector> monomials(std::span<const RoundedEntry> row,
                                  std::span<const std::size_t> members, int dimension, int degree);

/// |row . vector|, over the most that the uncertainties could account for.
double relative_miss(std::span<const RoundedEntry> row, const TestVector& vector);

/// Makes the row take these vectors to zero, by the least change in units of the uncertainties.
void annihilate(std::span<RoundedEntry> row, const std::vector<TestVector>& vectors);

/// A few units in the last place, which is what assembling and scaling an entry leaves.
inline constexpr double double_rounding = 4e-15;

/// The sum of discretized terms, in which a small one keeps all its digits. The constants and the
/// linear functions that those of one row, field and order take to zero up to `double_rounding` go
/// there exactly.
QuadStencil with_exact_moments(const std::vector<Term>& terms, const Layout& layout);

}  // namespace lfakit::detail
