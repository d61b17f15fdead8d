// Whole lines or planes in increasing order. Omega enters as in SOR.
#include "method/relaxations/relatives.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {

RelaxationKind line_gauss_seidel_kind() {
  RelaxationKind kind = line_jacobi_kind();
  kind.name = "line-gauss-seidel";
  kind.options.push_back(direction_option());
  kind.scheme = [](const Settings& settings, const Relaxed& on) -> Scheme {
    SplittingScheme scheme;
    for (const Index3& along : line_extents(settings, on.layout.dimension()))
      append(scheme.passes, in_direction(line_pass(on.layout, along), settings));
    return scheme;
  };
  return kind;
}

}  // namespace lfakit::detail
