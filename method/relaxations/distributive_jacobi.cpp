// Distributive relaxation with Jacobi on the velocities, and then on the constraints.
#include "method/relaxations/relatives.hpp"

namespace lfakit::detail {

RelaxationKind distributive_jacobi_kind() {
  RelaxationKind kind = distributive_gauss_seidel_kind();
  kind.name = "distributive-jacobi";
  kind.alias = "";
  kind.transformed = [](const Settings&, const Relaxed& on) {
    return distributive_system(on, false);
  };
  return kind;
}

}  // namespace lfakit::detail
