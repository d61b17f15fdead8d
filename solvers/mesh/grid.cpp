#include "solvers/mesh/grid.hpp"

#include <algorithm>
#include <utility>

namespace lfakit::detail {

Grid::Grid(Layout layout, Problem problem, const Index3& size)
    : layout_(std::move(layout)),
      problem_(problem),
      size_(size),
      extent_(size + on_axes(layout_.dimension(), problem == Problem::periodic ? 0 : 1, 0)) {
  for (const Index3& line : box({1, extent_[1], extent_[2]})) {
    const int first = problem == Problem::step && line[1] < size[1] / 2 ? size[0] / 2 : 0;
    int length = (extent_[0] - first + 3) / 4 * 4;
    if (length % 64 == 0) length += 4;  // lines a power of two apart would share cache sets
    lines_.push_back({static_cast<std::ptrdiff_t>(vector_size_) - first, length});
    vector_size_ += static_cast<std::size_t>(length) * layout_.size();
  }
}

bool Grid::has_tile(const Index3& tile) const {
  if (problem_ == Problem::periodic) return true;
  for (int axis = 0; axis < 3; ++axis) {
    if (tile[axis] < 0 || tile[axis] >= size_[axis]) return false;
  }
  return problem_ != Problem::step || tile[0] >= size_[0] / 2 || tile[1] >= size_[1] / 2;
}

Grid::State Grid::state(const Site& site) const {
  if (problem_ == Problem::periodic) return State::free;
  Index3 back{};  // a point on the near side of its tile also touches the tile before
  for (int axis = 0; axis < layout_.dimension(); ++axis) {
    back[axis] = layout_[site.point].position[axis] < position_tolerance ? 1 : 0;
  }
  bool inside = false;
  bool on_wall = false;
  for (int z = 0; z <= back[2]; ++z) {
    for (int y = 0; y <= back[1]; ++y) {
      for (int x = 0; x <= back[0]; ++x) {
        const Index3 tile = site.tile - Index3{x, y, z};
        const bool past_outflow =
            problem_ == Problem::step && tile[0] == size_[0] && has_tile(tile - Index3{1, 0, 0});
        const bool exists = has_tile(tile);
        inside = inside || exists;
        on_wall = on_wall || !(exists || past_outflow);
      }
    }
  }
  if (!inside) return State::absent;
  const Wall wall = layout_.field_of(site.point).wall;
  return on_wall && (wall == Wall::zero || wall == Wall::odd) ? State::fixed : State::free;
}

std::optional<Grid::Image> Grid::image(const Site& site) const {
  if (state(site) != State::absent) return Image{site, 1};
  const Wall wall = layout_.field_of(site.point).wall;
  if (wall != Wall::odd && wall != Wall::even) return {};
  Real3 position = layout_.position(site);
  double sign = 1;
  for (int axis = 0; axis < layout_.dimension(); ++axis) {
    while (position[axis] < 0 || position[axis] > size_[axis]) {
      position[axis] = (position[axis] < 0 ? 0 : 2 * size_[axis]) - position[axis];
      if (wall == Wall::odd) sign = -sign;
    }
  }
  const auto mirrored = layout_.find(layout_[site.point].field, position);
  if (!mirrored || state(*mirrored) == State::absent) return {};
  return Image{*mirrored, sign};
}

std::vector<Grid::Zone> Grid::zones(int axis, int margin) const {
  const int size = size_[axis];
  const auto near_boundary = [&](int tile) {
    return tile <= margin || tile >= size - margin ||
           (problem_ == Problem::step && std::abs(tile - size / 2) <= margin);
  };
  std::vector<Zone> result;
  for (int tile = 0; tile < extent_[axis]; ++tile) {
    if (near_boundary(tile) || near_boundary(tile - 1)) {
      result.push_back({tile, tile});
    } else {
      result.back().last = tile;
    }
  }
  return result;
}

std::vector<Site> Grid::free_sites() const {
  std::vector<Site> sites;
  for_each([&](const Site& site, State own) {
    if (own == State::free) sites.push_back(site);
  });
  return sites;
}

}  // namespace lfakit::detail
