// What a supremum can be taken of.
#pragma once

#include <string>
#include "lfa/symbol/propagator.hpp"

namespace lfakit::detail {

enum class Quantity {
  radius,  ///< of E
  norm,    ///< the 2-norm of E, in the model's own units
  top,     ///< the largest modulus of an eigenvalue of I - E, the preconditioned operator
  bottom,  ///< one over the smallest
};

/// For messages: "the factor", "the norm", ...
const char* name_of(Quantity quantity);

/// All but the radius need the symbol as a matrix. Throws InputError, with `option` to blame, if
/// that is too large.
void require_dense_symbol(const Hierarchy& hierarchy, const std::string& option);

/// If it is under `floor`, the result may be any value under `floor`.
double value_of(Quantity quantity, const Propagator& propagator, const CycleSymbol& symbol,
                double floor);

}  // namespace lfakit::detail
