#pragma once

#include <memory>
#include <vector>

#include "assembly/grid.hpp"
#include "solvers/mesh/vector.hpp"

namespace lfakit::detail {

/// The ghost entries of a distributed vector: this rank reads them, and other ranks own them.
class Halo {
 public:
  /// The ghost entries in these tiles, at the marked points of the layout.
  Halo(Grid grid, const TileBox& tiles, std::vector<bool> points)
      : grid_(std::move(grid)), tiles_(tiles), points_(std::move(points)) {}

  /// Updates the ghost entries, which leaves the distributed vector logically unchanged.
  /// Collective.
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
