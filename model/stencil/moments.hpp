// A differential operator annihilates some polynomials, so its symbol is tiny near theta = 0, where
// the analysis divides by it. Rounded entries leave a small residual on these polynomials, which
// acts as a large relative shift near theta = 0.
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

/// A candidate null vector of a row, as pairs of (index into the row, value).
using TestVector = std::vector<std::pair<std::size_t, Quad>>;

/// The monomials of total degree `degree`, evaluated at the offsets of the entries in `members`.
std::vector<TestVector> monomials(std::span<const RoundedEntry> row,
                                  std::span<const std::size_t> members, int dimension, int degree);

/// |row . vector|, divided by the largest value that the uncertainties could explain.
double relative_miss(std::span<const RoundedEntry> row, const TestVector& vector);

/// Makes the row orthogonal to `vectors` by the smallest change, measured in units of the
/// uncertainties.
void annihilate(std::span<RoundedEntry> row, const std::vector<TestVector>& vectors);

/// The relative error from assembling and scaling an entry: a few units in the last place.
inline constexpr double double_rounding = 4e-15;

/// Sums discretized terms in quadruple precision, so that a small term keeps all its digits. Terms
/// are grouped by row, column field and order in h. If a group annihilates a constant or a linear
/// function to within `double_rounding`, it is corrected to do so exactly.
QuadStencil with_exact_moments(const std::vector<Term>& terms, const Layout& layout);

}  // namespace lfakit::detail
