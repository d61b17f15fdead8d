#include "solvers/flow/flow_field.hpp"

namespace lfakit::detail {

void sample_flow(Flow& flow, const Grid& grid, const Real3& tile_size,
                 const std::function<double(const Site&)>& value, const Index3& first,
                 const Index3& last) {
  // Nodes are counted in half cells.
  const Layout& layout = grid.layout();
  const int dimension = flow.dimension = layout.dimension();
  const Index3 two = on_axes(dimension, 2, 1);
  const Index3 per_tile = two * layout.tile();
  const Index3 origin = first * per_tile;
  const Index3 size = (last + ones - first) * per_tile + on_axes(dimension, 1, 0);

  const Layout cell_layout = layout.untiled();
  std::vector<Index3> kinds(volume(two));  // of each component, at each node of a cell
  for (const Index3& half : box(two)) {
    for (int field = 0; field < dimension; ++field) {
      kinds[flat_index(half, two)][field] = cell_layout.find(field, 0.5 * to_real(half))->point;
    }
  }
  std::vector<std::vector<Index3>> vertices;  // that each node lies between
  for (const Index3& half : box(two)) vertices.push_back(box({}, half));

  std::vector<int> numbers(static_cast<std::size_t>(size[0]) * size[1] * size[2], -1);
  const auto number_of = [&](const Index3& node) {
    int& number = numbers[flat_index(node - origin, size)];
    if (number >= 0) return number;
    const Index3 cell = floor_div(node, two);
    const int half = flat_index(node - cell * two, two);
    flow.points.push_back(tile_size * (to_real(node) / per_tile));
    Vector3& velocity = flow.velocity.emplace_back();
    for (int field = 0; field < dimension; ++field)
      velocity[field] = value(layout.site(kinds[half][field], cell));
    double sum = 0;
    for (const Index3& vertex : vertices[half])
      sum += value(layout.site(cell_layout.size() - 1, cell + vertex));
    flow.pressure.push_back(sum / static_cast<double>(vertices[half].size()));
    return number = static_cast<int>(flow.points.size()) - 1;
  };

  constexpr std::array<Index3, 8> vtk_corners{
      {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}}};
  const auto parts = box(per_tile);
  for (const Index3& tile : box(first, last)) {
    if (!grid.has_tile(tile)) continue;
    for (const Index3& part : parts) {
      for (int k = 0; k < volume(two); ++k)
        flow.cells.push_back(number_of(tile * per_tile + part + vtk_corners[k]));
    }
  }
}

}  // namespace lfakit::detail
