// Line Jacobi on the even lines or planes, then on the odd ones.
#include "method/relaxations/relatives.hpp"

namespace lfakit::detail {

RelaxationKind zebra_kind() {
  RelaxationKind kind = line_jacobi_kind();
  kind.name = "zebra";
  kind.needs = [](const Settings& settings, int dimension) {
    Needs needs{.stored_rows = true};
    for (const Index3& along : line_extents(settings, dimension))
      needs.period = lcm(needs.period, ones + on_axes(dimension, 1, 0) - along);
    return needs;
  };
  kind.scheme = [](const Settings& settings, const Relaxed& on) -> Scheme {
    auto scheme = std::get<SplittingScheme>(line_jacobi_kind().scheme(settings, on));
    scheme.damps_outside = false;
    for (Pass& pass : scheme.passes) {
      for (Pass::Place& place : pass.places)
        place.stage = (place.at[0] + place.at[1] + place.at[2]) % 2;
    }
    return scheme;
  };
  return kind;
}

}  // namespace lfakit::detail
