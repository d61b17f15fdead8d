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
  kind.scheme = [](const Settings& settings, const Relaxed& on) {
    auto passes = line_passes(settings, on.grid().layout);
    for (Pass& pass : passes) {
      pass.is_sequential = false;
      for (Pass::Place& place : pass.places)
        place.stage = (place.at[0] + place.at[1] + place.at[2]) % 2;
    }
    return sor_scheme(on, passes);
  };
  return kind;
}

}  // namespace lfakit::detail
