#include "solvers/relaxation/smoother.hpp"

namespace lfakit::detail {

Smoother make_smoother(const StencilScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& /*op*/) {
  return multiplying_smoother(std::make_shared<const Operator>(multiplier_rows(scheme, relaxed)));
}

}  // namespace lfakit::detail
