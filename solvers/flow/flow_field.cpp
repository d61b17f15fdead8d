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
  // For each node of a cell, the layout point of each velocity component.
  std::vector<Index3> kinds(volume(two));
  for (const Index3& half : box(two)) {
    for (int field = 0; field < dimension; ++field) {
      kinds[flat_index(half, two)][field] = cell_layout.find(field, 0.5 * to_real(half))->point;
    }
  }
  std::vector<std::vector<Index3>> vertices;  // the vertices that each node lies between
  for (const Index3& half : box(two)) vertices.push_back(box({}, half));

  std::vector<int> numbers(static_cast<std::size_t>(size[0]) * size[1] * size[2], -1);
  std::vector<Index3> nodes;  // in the order of their first use by a cell
  nodes.reserve(numbers.size());
  flow.cells.reserve(volume(two) * numbers.size());
  constexpr std::array<Index3, 8> vtk_corners{
      {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}}};
  // The corners of the half-size cells of a tile, each with its offset in `numbers`.
  std::vector<std::pair<Index3, int>> corners;
  for (const Index3& part : box(per_tile)) {
    for (int k = 0; k < volume(two); ++k)
      corners.emplace_back(part + vtk_corners[k], flat_index(part + vtk_corners[k], size));
  }
  for (const Index3& tile : box(first, last)) {
    if (!grid.has_tile(tile)) continue;
    int* tile_numbers = &numbers[flat_index(tile * per_tile - origin, size)];
    for (const auto& [corner, step] : corners) {
      if (tile_numbers[step] < 0) {
        tile_numbers[step] = static_cast<int>(nodes.size());
        nodes.push_back(tile * per_tile + corner);
      }
      flow.cells.push_back(tile_numbers[step]);
    }
  }

  flow.points.resize(nodes.size());
  flow.velocity.resize(nodes.size());
  flow.pressure.resize(nodes.size());
  parallel_ranges(nodes.size(), 50 * nodes.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const Index3 cell = floor_div(nodes[i], two);
      const int half = flat_index(nodes[i] - cell * two, two);
      flow.points[i] = tile_size * (to_real(nodes[i]) / per_tile);
      for (int field = 0; field < dimension; ++field)
        flow.velocity[i][field] = value(layout.site(kinds[half][field], cell));
      double sum = 0;
      for (const Index3& vertex : vertices[half])
        sum += value(layout.site(cell_layout.size() - 1, cell + vertex));
      flow.pressure[i] = sum / static_cast<double>(vertices[half].size());
    }
  });
}

}  // namespace lfakit::detail
