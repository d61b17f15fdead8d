#include "assembly/grid.hpp"

#include <algorithm>
#include <utility>

namespace lfakit::detail {

Grid::Grid(const LevelOperator& level, Domain domain, Part part)
    : layout_(level.layout),
      domain_(std::move(domain)),
      size_(floor_div(domain_.cells(), level.span())),
      extent_(size_),
      part_(std::move(part)) {
  for (int axis = 0; axis < layout_.dimension(); ++axis) {
    if (!domain_.is_periodic(axis)) ++extent_[axis];
  }
  for (const Field& field : layout_.fields()) {
    auto& walls = walls_.emplace_back();
    for (int side = 0; side < 6; ++side) walls[side] = domain_.wall(field, side);
  }
  lay_out();
}

Grid Grid::whole() const {
  Grid result = *this;
  result.part_ = {};
  result.lay_out();
  return result;
}

void Grid::lay_out() {
  if (const auto& [distribution, level] = part_; distribution) {
    owned_ = distribution->owned(level, distribution->ranks().own);
    stored_ = distribution->stored(level, distribution->ranks().own);
    vector_size_ = stored_.vector_size(layout_.size());
    return;
  }
  owned_ = {{}, extent_};
  lines_.clear();
  vector_size_ = 0;
  for (const Index3& line : box({1, extent_[1], extent_[2]})) {
    const int first = domain_.is_step() && line[1] < size_[1] / 2 ? size_[0] / 2 : 0;
    const int length = TileBox::line_length(extent_[0] - first);
    lines_.push_back({static_cast<std::ptrdiff_t>(vector_size_) - first, length});
    vector_size_ += static_cast<std::size_t>(length) * layout_.size();
  }
}

bool Grid::has_tile(const Index3& tile) const {
  for (int axis = 0; axis < 3; ++axis) {
    if (!domain_.is_periodic(axis) && (tile[axis] < 0 || tile[axis] >= size_[axis])) return false;
  }
  return !domain_.is_step() || tile[0] >= size_[0] / 2 || tile[1] >= size_[1] / 2;
}

Grid Grid::band(int width) const {
  Grid result = *this;
  result.band_ = width;
  return result;
}

bool Grid::is_in_band(const Site& site) const {
  const Real3 cells = to_real(size_ * layout_.tile());
  const Real3 x = to_real(layout_.tile()) * layout_.position(site);
  const double width = band_ + position_tolerance;
  for (int axis = 0; axis < layout_.dimension(); ++axis) {
    if (!domain_.is_periodic(axis) && std::min(x[axis], cells[axis] - x[axis]) <= width)
      return true;
  }
  return domain_.is_step() && std::max(x[0] - cells[0] / 2, x[1] - cells[1] / 2) <= width;
}

Grid::State Grid::state(const Site& site) const {
  const State domain_state = domain_.is_step() ? state_on_step(site) : state_in_box(site);
  return domain_state == State::free && band_ > 0 && !is_in_band(site) ? State::fixed
                                                                       : domain_state;
}

Grid::State Grid::state_in_box(const Site& site) const {
  State result = State::free;
  for (int axis = 0; axis < layout_.dimension(); ++axis) {
    if (domain_.is_periodic(axis)) continue;
    const int tile = site.tile[axis];
    const bool is_on_edge = layout_[site.point].position[axis] < position_tolerance;
    if (tile < 0 || tile > size_[axis] - (is_on_edge ? 0 : 1)) return State::absent;
    if (is_on_edge && (tile == 0 || tile == size_[axis]) &&
        fixes(wall(site, 2 * axis + (tile == 0 ? 0 : 1))))
      result = State::fixed;
  }
  return result;
}

Grid::State Grid::state_on_step(const Site& site) const {
  // A point on the low edge of its tile also touches the preceding tile.
  const auto back = [&](int axis) {
    return layout_[site.point].position[axis] < position_tolerance ? 1 : 0;
  };
  bool inside = false;
  bool on_wall = false;
  for (int y = 0; y <= back(1); ++y) {
    for (int x = 0; x <= back(0); ++x) {
      const Index3 tile = site.tile - Index3{x, y, 0};
      const bool past_outflow = tile[0] == size_[0] && has_tile(tile - Index3{1, 0, 0});
      const bool exists = has_tile(tile);
      inside = inside || exists;
      on_wall = on_wall || !(exists || past_outflow);
    }
  }
  if (!inside) return State::absent;
  return on_wall && fixes(wall(site, 0)) ? State::fixed : State::free;
}

std::optional<Grid::Image> Grid::image(const Site& site) const {
  if (state(site) != State::absent) return Image{site, 1};
  Real3 position = layout_.position(site);
  double sign = 1;
  for (int axis = 0; axis < layout_.dimension(); ++axis) {
    while (!domain_.is_periodic(axis) && (position[axis] < 0 || position[axis] > size_[axis])) {
      const Wall condition = wall(site, 2 * axis + (position[axis] < 0 ? 0 : 1));
      if (condition != Wall::odd && condition != Wall::even) return {};
      position[axis] = (position[axis] < 0 ? 0 : 2 * size_[axis]) - position[axis];
      if (condition == Wall::odd) sign = -sign;
    }
  }
  auto mirrored = layout_.find(layout_[site.point].field, position);
  if (!mirrored || state(*mirrored) == State::absent) return {};
  mirrored->point += site.point % layout_.parts();
  return Image{*mirrored, sign};
}

std::vector<Grid::Zone> Grid::zones(int axis, int margin) const {
  const int size = size_[axis];
  if (!domain_.is_periodic(axis))
    margin += (band_ + layout_.tile()[axis] - 1) / layout_.tile()[axis];
  const auto near_boundary = [&](int tile) {
    return tile <= margin || tile >= size - margin ||
           (domain_.is_step() && std::abs(tile - size / 2) <= margin);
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

std::vector<Grid::Zone> Grid::zones(int axis, int margin, const TileBox& tiles) const {
  std::vector<Zone> result;
  for (const Zone& zone : zones(axis, margin)) {
    const Zone clipped{std::max(zone.first, tiles.first[axis]),
                       std::min(zone.last, tiles.end[axis] - 1)};
    if (clipped.first <= clipped.last) result.push_back(clipped);
  }
  return result;
}

std::vector<Site> Grid::free_sites() const {
  std::vector<Site> sites;
  for_each([&](const Site& site, State site_state) {
    if (site_state == State::free) sites.push_back(site);
  });
  return sites;
}

}  // namespace lfakit::detail
