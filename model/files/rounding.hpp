// Entries typed or exported with few digits no longer annihilate the operator's null vectors
// exactly. These functions estimate the rounding errors and restore the null vectors.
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

/// The relative size of a unit in the last digit, if the longest value has 6 to 12 digits.
/// Otherwise the values count as exact, and the result is zero. Integers and short binary fractions
/// are ignored.
double relative_rounding(std::span<const double> values);

/// The table that an entry comes from, and the entry's uncertainty due to rounding.
struct Provenance {
  int table;
  double uncertainty;
};

/// The largest correction made. Corrections at the level of double-precision noise are not
/// reported.
struct Restoration {
  int table;
  double change;  ///< relative to the largest entry of the row
};

/// Corrects each row to annihilate exactly the polynomials that it annihilates to within its
/// uncertainties.
std::optional<Restoration> restore_null_vectors(std::vector<Term>& terms,
                                                std::span<const Provenance> sources,
                                                const Layout& layout);

/// Corrects a transfer with coarsening `ratio` to preserve constants exactly, if it does so to
/// within its uncertainties.
std::optional<Restoration> restore_constants(Stencil& transfer, std::span<const Provenance> sources,
                                             const Layout& layout, const Index3& ratio);

}  // namespace lfakit::detail
