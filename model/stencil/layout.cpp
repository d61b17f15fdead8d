#include "model/stencil/layout.hpp"

#include <algorithm>
#include <utility>

namespace lfakit::detail {

Layout::Layout(int dimension, std::vector<Field> fields, const Index3& tile)
    : dimension_(dimension), tile_(tile), fields_(std::move(fields)) {
  for (const Index3& cell : box(tile)) {
    int kind = 0;
    for (int field = 0; field < std::ssize(fields_); ++field) {
      for (const Real3& position : fields_[field].positions) {
        for (int part = 0; part < parts(); ++part)
          points_.push_back({field, (to_real(cell) + position) / tile, cell, kind++});
      }
    }
  }
}

bool Layout::has_constraint() const {
  return std::any_of(fields_.begin(), fields_.end(), [](const Field& f) { return f.constraint; });
}

Site Layout::site(int kind, const Index3& cell) const {
  if (tile_ == ones) return {kind, cell};
  const int per_cell = size() / volume(tile_);
  return {flat_index(floor_mod(cell, tile_), tile_) * per_cell + kind, floor_div(cell, tile_)};
}

std::optional<Site> Layout::find(int field, const Real3& position) const {
  for (int point = 0; point < size(); ++point) {
    if (points_[point].field != field) continue;
    const Real3 step = position - points_[point].position;
    Index3 tile{};
    for (int axis = 0; axis < 3; ++axis)
      tile[axis] = static_cast<int>(std::floor(step[axis] + 0.5));
    if (length(step - to_real(tile)) < position_tolerance) return Site{point, tile};
  }
  return {};
}

std::vector<Site> Layout::sites_within(int field, const Real3& low, const Real3& high) const {
  std::vector<Site> sites;
  for (int point = 0; point < size(); ++point) {
    if (points_[point].field != field) continue;
    Index3 first{};
    Index3 last{};
    for (int axis = 0; axis < dimension_; ++axis) {
      const double at = points_[point].position[axis];
      first[axis] = static_cast<int>(std::ceil(low[axis] - at - position_tolerance));
      last[axis] = static_cast<int>(std::floor(high[axis] - at + position_tolerance));
    }
    for (const Index3& tile : box(first, last)) sites.push_back({point, tile});
  }
  std::stable_sort(sites.begin(), sites.end(), [&](const Site& a, const Site& b) {
    return lexicographic_sign(position(b) - position(a)) > 0;
  });
  return sites;
}

std::vector<double> coordinates(const Field& field, int axis) {
  std::vector<double> values;
  values.reserve(field.positions.size());
  for (const Real3& position : field.positions) values.push_back(position[axis]);
  std::sort(values.begin(), values.end());
  const auto same = [](double a, double b) { return b - a < position_tolerance; };
  values.erase(std::unique(values.begin(), values.end(), same), values.end());
  return values;
}

int lexicographic_sign(const Real3& step) {
  for (int axis = 2; axis >= 0; --axis) {
    if (std::abs(step[axis]) > position_tolerance) return step[axis] > 0 ? 1 : -1;
  }
  return 0;
}

}  // namespace lfakit::detail
