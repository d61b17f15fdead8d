// Gauss-Seidel on whole lines or planes, in increasing order. Omega enters as in SOR.
#include "method/relaxations/relatives.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {

RelaxationKind line_gauss_seidel_kind() {
  RelaxationKind kind = line_jacobi_kind();
  kind.name = "line-gauss-seidel";
  kind.options.push_back(direction_option());
  kind.scheme = [](const Settings& settings, const Relaxed& on) {
    std::vector<Pass> passes;
    for (const Pass& lines : line_passes(settings, on.grid().layout))
      append(passes, in_direction(lines, settings));
    return sor_scheme(on, passes);
  };
  return kind;
}

}  // namespace lfakit::detail
