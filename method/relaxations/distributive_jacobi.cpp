// Distributive relaxation with Jacobi on the velocities, and then on the constraints.
#include "method/relaxations/relatives.hpp"

namespace lfakit::detail {

RelaxationKind distributive_jacobi_kind() {
  RelaxationKind kind = distributive_gauss_seidel_kind();
  kind.name = "distributive-jacobi";
  kind.alias = "";
  kind.transformed = [](const Settings& settings, const Relaxed& on) {
    Transformed own = distributive_gauss_seidel_kind().transformed(settings, on);
    std::get<SplittingScheme>(own.scheme).passes.front().is_sequential = false;
    return own;
  };
  return kind;
}

}  // namespace lfakit::detail
