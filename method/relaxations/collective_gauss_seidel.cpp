// Block SOR, in which the unknowns at one point are a block.
#include "method/relaxations/relatives.hpp"

namespace lfakit::detail {

RelaxationKind collective_gauss_seidel_kind() {
  return {.name = "collective-gauss-seidel",
          .options = {direction_option()},
          .needs = [](const Settings&, int) { return Needs{.stored_rows = true}; },
          .scheme =
              [](const Settings& settings, const Relaxed& on) {
                return sor_scheme(on, in_direction(on.unknowns.pass(on.node()), settings));
              }};
}

}  // namespace lfakit::detail
