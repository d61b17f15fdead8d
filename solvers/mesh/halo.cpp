#include "solvers/mesh/halo.hpp"

#include <map>

namespace lfakit::detail {

void Halo::refresh(const Vector& vector) const {
  if (!link_) {
    std::vector<Site> sites;
    std::vector<std::ptrdiff_t> places;
    const TileBox& owned = grid_.owned();
    for (const Index3& line :
         box({0, tiles_.first[1], tiles_.first[2]}, {0, tiles_.end[1] - 1, tiles_.end[2] - 1})) {
      for (int point = 0; point < std::ssize(points_); ++point) {
        for (int x = tiles_.first[0]; points_[point] && x < tiles_.end[0]; ++x) {
          const Site site{point, {x, line[1], line[2]}};
          if (owned.contains(site.tile)) {
            x = owned.end[0] - 1;
          } else if (grid_.state(site) != Grid::State::absent) {
            sites.push_back(site);
            places.push_back(grid_.index(site));
          }
        }
      }
    }
    link_ = link_to(grid_, sites, places);
  }
  link_->fetch(vector.data(), const_cast<double*>(vector.data()));
}

std::unique_ptr<const Link> link_to(const Grid& grid, const std::vector<Site>& sites,
                                    const std::vector<std::ptrdiff_t>& places) {
  const auto& [distribution, level] = grid.part();
  std::map<int, TileBox> stored;
  std::vector<Link::Copy> copies;
  copies.reserve(sites.size());
  for (std::size_t k = 0; k < sites.size(); ++k) {
    const Site home{sites[k].point, grid.wrapped(sites[k].tile)};
    const int owner = distribution->owner(level, home.tile);
    const auto [there, is_new] = stored.try_emplace(owner);
    if (is_new) there->second = distribution->stored(level, owner);
    copies.push_back({owner, there->second.index(home, grid.layout().size()), places[k]});
  }
  return distribution->ranks().link(grid.vector_size(), std::move(copies));
}

}  // namespace lfakit::detail
