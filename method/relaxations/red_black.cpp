// Jacobi on the points with an even index sum, then on the points with an odd index sum.
#include <algorithm>
#include <cmath>
#include "method/schemes/relaxation.hpp"

namespace lfakit::detail {
namespace {

std::vector<std::vector<Patch>> red_black_patches(const Layout& layout) {
  const Layout cell = layout.untiled();
  std::vector<std::vector<Patch>> stages(2);
  for (int point = 0; point < layout.size(); ++point) {
    std::ptrdiff_t index_sum = 0;  // the indices count only points of the same field
    for (int axis = 0; axis < layout.dimension(); ++axis) {
      const auto along = coordinates(layout.field_of(point), axis);
      const double coordinate = cell[layout[point].kind].position[axis] - position_tolerance;
      index_sum += layout[point].cell[axis] * std::ssize(along) +
                   (std::lower_bound(along.begin(), along.end(), coordinate) - along.begin());
    }
    if (const auto& to_lattice = layout.field_of(point).to_lattice) {
      index_sum = 0;
      for (const Real3& row : *to_lattice)
        index_sum += std::lround(std::floor(
            dot(row, to_real(layout.tile()) * layout[point].position) + position_tolerance));
    }
    auto& stage = stages[std::abs(index_sum) % 2];
    if (point % layout.parts() == 0) stage.emplace_back();
    stage.back().push_back({point});
  }
  return stages;
}

}  // namespace

RelaxationKind red_black_kind() {
  return {.name = "red-black",
          .divides_by_diagonal = true,
          .needs_grid = true,
          .needs = [](const Settings&, int dimension) { return Needs{on_axes(dimension, 2, 1)}; },
          .scheme =
              [](const Settings&, const Relaxed& on) {
                return staged_scheme(on, red_black_patches(on.grid().layout));
              }};
}

}  // namespace lfakit::detail
