#include "apps/mesh_flags.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "report/settings.hpp"
#include "support/text.hpp"

namespace lfakit::app {

void read_size(const Value& value, int dimension, MeshOptions& mesh) {
  const std::vector<int> sides = value.integers();
  if (sides.size() > 1 && std::ssize(sides) != dimension)
    value.fail(fmt::format("needs one number, or one for each of the {} axes, not '{}'", dimension,
                           value.text()));
  for (const int cells : sides) detail::require_range("n", cells, 1, 1 << 20);
  const auto [shortest, longest] = std::minmax_element(sides.begin(), sides.end());
  mesh.cells = *longest;
  if (*shortest != *longest) mesh.box = sides;
}

Boundaries read_boundaries(const std::vector<Value>& values, int dimension) {
  const int all = 2 * dimension;
  std::vector<std::string> names(side_choices().begin(), side_choices().begin() + all);
  names.emplace_back("all");
  std::map<int, Boundary> given;
  for (const Value& value : values) {
    const auto [name, kind] = value.named("SIDE=KIND");
    const auto side = std::find(names.begin(), names.end(), name);
    if (side == names.end()) value.fail(detail::unknown_choice("side", name, names));
    if (!given.emplace(side - names.begin(), Boundary{kind.choice(boundary_choices())}).second)
      value.fail(name + " is given twice");
  }
  Boundaries boundary;
  for (int side = 0; side < all; ++side) {
    const auto kind = given.find(given.contains(side) ? side : all);
    if (kind != given.end()) boundary[Side{side}] = kind->second;
  }
  return boundary;
}

}  // namespace lfakit::app
