// Numbers that were typed or exported to a few digits, and the null vectors that they then miss.
#pragma once

#include <optional>
#include <span>
#include <vector>
#include "model/model_data.hpp"

namespace lfakit::detail {

struct TypedNumber {
  double value;
  enum class Form { digits, fraction, expression } form;  ///< only digits can be rounded
};

/// How far rounding may have moved each number of one table, judging by their digits.
std::vector<double> uncertainties_of(std::span<const TypedNumber> table);

/// A unit in the last digit, relative to the number, if the longest of these have 6 to 12 digits
/// and are no whole numbers or short binary fractions. Else they count as exact, and it is zero.
double relative_rounding(std::span<const double> values);

/// Where an entry comes from.
struct Provenance {
  int table;
  double uncertainty;
};

/// The largest change that was made, unless all were as small as those of arithmetic in doubles.
struct Restoration {
  int table;
  double change;  ///< over the largest entry of its row
};

/// Makes each row take to zero the polynomials that it misses by no more than its uncertainties.
std::optional<Restoration> restore_null_vectors(std::vector<Term>& terms,
                                                std::span<const Provenance> sources,
                                                const Layout& layout);

/// Likewise makes a transfer, between meshes this `ratio` apart, keep constants constant.
std::optional<Restoration> restore_constants(Stencil& transfer, std::span<const Provenance> sources,
                                             const Layout& layout, const Index3& ratio);

}  // namespace lfakit::detail
