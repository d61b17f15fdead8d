// One level of a real mesh: which unknowns exist, and where they lie in a vector.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "assembly/distribution.hpp"
#include "assembly/domain.hpp"
#include "method/level.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

/// A vector holds one line of tiles after another, and within a line all unknowns of one point of
/// the layout together. Entries that are not free unknowns stay zero. On a distributed grid it
/// holds the rank's stored box, and entries outside the owned box are undefined until a Halo fills
/// them.
class Grid {
 public:
  enum class State { absent, fixed, free };

  struct Part {
    std::shared_ptr<const Distribution> distribution;  ///< null if one process owns all tiles
    int level;
  };

  Grid(const LevelOperator& level, Domain domain, Part part = {});

  [[nodiscard]] const Part& part() const { return part_; }
  [[nodiscard]] bool is_distributed() const { return part_.distribution != nullptr; }
  /// The tiles that this process works on.
  [[nodiscard]] const TileBox& owned() const { return owned_; }
  /// The same unknowns, all in one vector.
  [[nodiscard]] Grid whole() const;

  /// The same vectors, with only the unknowns within `width` cells of a wall left free.
  [[nodiscard]] Grid band(int width) const;
  /// 0 unless this is a band.
  [[nodiscard]] int band_width() const { return band_; }

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const Domain& domain() const { return domain_; }
  /// In tiles.
  [[nodiscard]] const Index3& size() const { return size_; }
  /// Tiles that hold unknowns: `size`, plus one for the far wall of a non-periodic axis.
  [[nodiscard]] const Index3& extent() const { return extent_; }
  [[nodiscard]] std::size_t vector_size() const { return vector_size_; }

  [[nodiscard]] bool has_tile(const Index3& tile) const;
  [[nodiscard]] State state(const Site& site) const;
  [[nodiscard]] bool is_free(const Site& site) const { return state(site) == State::free; }

  /// The tile's index modulo `size` along the periodic axes.
  [[nodiscard]] Index3 wrapped(Index3 tile) const {
    for (int axis = 0; axis < 3; ++axis) {
      if (domain_.is_periodic(axis)) tile[axis] = floor_mod(tile[axis], size_[axis]);
    }
    return tile;
  }

  /// The site's index in a vector. The site must not be absent.
  [[nodiscard]] std::ptrdiff_t index(const Site& site) const {
    if (is_distributed()) return stored_.index(site, layout_.size());
    const Index3 tile = wrapped(site.tile);
    const Line& line = lines_[tile[2] * extent_[1] + tile[1]];
    return line.origin + static_cast<std::ptrdiff_t>(site.point) * line.length + tile[0];
  }

  struct Image {
    Site site;
    double sign;
  };
  /// The unknown that a stencil entry at this site refers to: the site itself, its mirror image
  /// inside the domain, or none.
  [[nodiscard]] std::optional<Image> image(const Site& site) const;

  /// Tiles first to last, along one axis.
  struct Zone {
    int first, last;
  };
  /// Splits an axis so that the tiles of a zone see the same boundary within `margin` tiles.
  [[nodiscard]] std::vector<Zone> zones(int axis, int margin) const;

  /// The same zones, clipped to a box.
  [[nodiscard]] std::vector<Zone> zones(int axis, int margin, const TileBox& tiles) const;

  /// Calls visit(first site, count, state) for each run of consecutive unknowns, in storage order.
  template <class Visit>
  void for_each_stretch(const TileBox& tiles, const Visit& visit) const {
    const auto along_x = zones(0, 0, tiles);
    for (const Index3& line :
         box({0, tiles.first[1], tiles.first[2]}, {0, tiles.end[1] - 1, tiles.end[2] - 1})) {
      throw_if_stopped();
      for (int point = 0; point < layout_.size(); ++point) {
        for (const Zone& zone : along_x) {
          const Site first{point, {zone.first, line[1], line[2]}};
          if (const State site_state = state(first); site_state != State::absent)
            visit(first, zone.last - zone.first + 1, site_state);
        }
      }
    }
  }

  /// Calls visit(site, state) for all owned unknowns, free and fixed, in the same order.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for_each_stretch(owned_, [&](Site site, int count, State site_state) {
      for (; count > 0; --count, ++site.tile[0]) visit(std::as_const(site), site_state);
    });
  }

  /// The free unknowns, in storage order.
  [[nodiscard]] std::vector<Site> free_sites() const;

 private:
  struct Line {
    std::ptrdiff_t origin;  // index of x = 0, which may lie before the line's first tile
    int length;
  };

  void lay_out();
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
  int band_ = 0;                            // width of the band, or 0
  Part part_;
  TileBox owned_, stored_;
  std::vector<Line> lines_;  // unused on a distributed grid
  std::size_t vector_size_ = 0;
};

}  // namespace lfakit::detail
