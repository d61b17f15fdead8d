#pragma once

#include <memory>
#include <vector>

#include "assembly/grid.hpp"
#include "solvers/mesh/vector.hpp"

namespace lfakit::detail {

/// Entries of a distributed vector that a rank reads, and others own.
class Halo {
 public:
  /// Those in these tiles, at the points of the layout that are marked.
  Halo(Grid grid, const TileBox& tiles, std::vector<bool> points)
      : grid_(std::move(grid)), tiles_(tiles), points_(std::move(points)) {}

  /// Brings them up to date, which is no change to the vector as a whole. For all ranks together.
  void refresh(const Vector& vector) const;

 private:
  Grid grid_;
  TileBox tiles_;
  std::vector<bool> points_;
  mutable std::unique_ptr<const Link> link_;  // made when it is first used
};

/// A link that brings the entries at `sites` of a distributed grid to `places` on this rank.
std::unique_ptr<const Link> link_to(const Grid& grid, const std::vector<Site>& sites,
                                    const std::vector<std::ptrdiff_t>& places);

}  // namespace lfakit::detail
