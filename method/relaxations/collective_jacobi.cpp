// Jacobi on all the unknowns at one point together.
#include "method/schemes/relaxation.hpp"

namespace lfakit::detail {

RelaxationKind collective_jacobi_kind() {
  return {.name = "collective-jacobi", .scheme = [](const Settings&, const Relaxed& on) {
            return additive_scheme(on, on.unknowns.patches(on.node()));
          }};
}

}  // namespace lfakit::detail
