// Damped point Jacobi.
#include "method/schemes/relaxation.hpp"

namespace lfakit::detail {

RelaxationKind jacobi_kind() {
  return {.name = "jacobi",
          .divides_by_diagonal = true,
          .scheme = [](const Settings&, const Relaxed& on) {
            return additive_scheme(on, on.unknowns.patches(Group::unknown));
          }};
}

}  // namespace lfakit::detail
