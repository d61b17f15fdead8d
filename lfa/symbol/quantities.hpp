// The quantities that can be maximized over the frequencies.
#pragma once

#include <string>
#include "lfa/symbol/propagator.hpp"

namespace lfakit::detail {

enum class Quantity {
  radius,  ///< of E
  norm,    ///< the 2-norm of E, in the model's original units
  top,     ///< the largest modulus of an eigenvalue of I - E, the preconditioned operator
  bottom,  ///< one over the smallest modulus of an eigenvalue of I - E
};

/// For messages: "the factor", "the norm", ...
const char* name_of(Quantity quantity);

/// Every quantity but the radius needs the symbol as a dense matrix. Throws an InputError that
/// names `option` if the matrix is too large.
void require_dense_symbol(const Hierarchy& hierarchy, const std::string& option);

/// If it is under `floor`, the result may be any value under `floor`.
double value_of(Quantity quantity, const Propagator& propagator, const CycleSymbol& symbol,
                double floor);

}  // namespace lfakit::detail
