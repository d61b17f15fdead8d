#include "lfa/walls/strip_space.hpp"

#include <numbers>

namespace lfakit::detail {

StripSpace::StripSpace(const LevelOperator& level, const Grid& grid)
    : level_(&level), grid_(&grid) {
  for (int axis = 0; axis < grid.layout().dimension(); ++axis) {
    if (grid.domain().is_periodic(axis)) {
      harmonics_[axis] = grid.size()[axis];
      continue;
    }
    extent_[axis] = grid.extent()[axis];
    if (line_axis_ < 0) {
      line_axis_ = axis;
      line_ = (extent_[axis] + slice - 1) / slice * slice;
      strides_[axis] = 1;
      block_ = line_ * grid.layout().size();
    } else {
      strides_[axis] = block_;
      block_ *= extent_[axis];
    }
  }
}

Real3 StripSpace::position_along(const Site& site) const {
  Real3 position = to_real(level_->span()) * grid_->layout().position(site);
  for (int axis = 0; axis < 3; ++axis) {
    if (!grid_->domain().is_periodic(axis)) position[axis] = 0;
  }
  return position;
}

Real3 StripSpace::frequency(const Real3& theta, const Index3& harmonic) const {
  return theta + 2 * std::numbers::pi * to_real(harmonic) / grid_->domain().cells();
}

std::vector<Site> StripSpace::in_block(std::vector<Site> sites) const {
  std::erase_if(sites, [&](const Site& site) { return floor_div(site.tile, extent_) != Index3{}; });
  return sites;
}

std::vector<int> StripSpace::indices(const std::vector<Site>& sites, int width) const {
  std::vector<int> result;
  for (int copy = 0; copy < volume(harmonics_) * width; ++copy) {
    for (const Site& site : sites) result.push_back(slice + copy * block_ + slot(site));
  }
  return result;
}

}  // namespace lfakit::detail
