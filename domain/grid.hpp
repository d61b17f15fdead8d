// One level of a real mesh: which unknowns exist, and where they lie in a vector.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "domain/domain.hpp"
#include "method/level.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

/// A vector holds one line of tiles after another, and within a line all unknowns of one point of
/// the layout together. Entries that are not free unknowns stay zero.
class Grid {
 public:
  enum class State { absent, fixed, free };

  Grid(const LevelOperator& level, Domain domain);

  /// The same vectors, with only the unknowns within `width` cells of a wall left free.
  [[nodiscard]] Grid band(int width) const;
  /// 0 unless this is a band.
  [[nodiscard]] int band_width() const { return band_; }

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const Domain& domain() const { return domain_; }
  /// In tiles.
  [[nodiscard]] const Index3& size() const { return size_; }
  /// Tiles that hold unknowns: one more than `size` where the far wall has its own.
  [[nodiscard]] const Index3& extent() const { return extent_; }
  [[nodiscard]] std::size_t vector_size() const { return vector_size_; }

  [[nodiscard]] bool has_tile(const Index3& tile) const;
  [[nodiscard]] State state(const Site& site) const;
  [[nodiscard]] bool is_free(const Site& site) const { return state(site) == State::free; }

  /// The same tile, within the size along the periodic axes.
  [[nodiscard]] Index3 wrapped(Index3 tile) const {
    for (int axis = 0; axis < 3; ++axis) {
      if (domain_.is_periodic(axis)) tile[axis] = floor_mod(tile[axis], size_[axis]);
    }
    return tile;
  }

  /// For a site that is not absent.
  [[nodiscard]] std::ptrdiff_t index(const Site& site) const {
    const Index3 tile = wrapped(site.tile);
    const Line& line = lines_[tile[2] * extent_[1] + tile[1]];
    return line.origin + static_cast<std::ptrdiff_t>(site.point) * line.length + tile[0];
  }

  struct Image {
    Site site;
    double sign;
  };
  /// What a reference to this site means: itself, a mirror image inside, or nothing.
  [[nodiscard]] std::optional<Image> image(const Site& site) const;

  /// Tiles first to last, along one axis.
  struct Zone {
    int first, last;
  };
  /// Splits an axis so that the tiles of a zone see the same boundary within `margin` tiles.
  [[nodiscard]] std::vector<Zone> zones(int axis, int margin) const;

  /// Calls visit(site, state) for all unknowns, free and fixed, in the order of a vector.
  template <class Visit>
  void for_each(const Visit& visit) const {
    const auto along_x = zones(0, 0);
    for (const Index3& line : box({1, extent_[1], extent_[2]})) {
      throw_if_stopped();
      for (int point = 0; point < layout_.size(); ++point) {
        for (const Zone& zone : along_x) {
          const State own = state({point, {zone.first, line[1], line[2]}});
          if (own == State::absent) continue;
          for (int x = zone.first; x <= zone.last; ++x)
            visit(Site{point, {x, line[1], line[2]}}, own);
        }
      }
    }
  }

  /// The free unknowns, in the order of a vector.
  [[nodiscard]] std::vector<Site> free_sites() const;

 private:
  struct Line {
    std::ptrdiff_t origin;  // of x = 0, which may lie before the line's first tile
    int length;
  };

  [[nodiscard]] bool is_in_band(const Site& site) const;
  [[nodiscard]] State state_in_box(const Site& site) const;
  [[nodiscard]] State state_on_step(const Site& site) const;
  [[nodiscard]] Wall wall(const Site& site, int side) const {
    return walls_[layout_[site.point].field][side];
  }

  Layout layout_;
  Domain domain_;
  Index3 size_;
  Index3 extent_;
  std::vector<std::array<Wall, 6>> walls_;  // of each field
  int band_ = 0;                            // its width, if there is one
  std::vector<Line> lines_;
  std::size_t vector_size_ = 0;
};

}  // namespace lfakit::detail
