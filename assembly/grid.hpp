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
/// holds the rank's stored box, and what lies outside the owned one means nothing until a Halo
/// fills it.
class Grid {
 public:
  enum class State { absent, fixed, free };

  struct Part {
    std::shared_ptr<const Distribution> distribution;  ///< null if one process has all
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
    if (is_distributed()) return stored_.index(site, layout_.size());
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

  /// The parts of those within a box.
  [[nodiscard]] std::vector<Zone> zones(int axis, int margin, const TileBox& tiles) const;

  /// Calls visit(first site, count, state) for neighbouring unknowns, in the order of a vector.
  template <class Visit>
  void for_each_stretch(const TileBox& tiles, const Visit& visit) const {
    const auto along_x = zones(0, 0, tiles);
    for (const Index3& line :
         box({0, tiles.first[1], tiles.first[2]}, {0, tiles.end[1] - 1, tiles.end[2] - 1})) {
      throw_if_stopped();
      for (int point = 0; point < layout_.size(); ++point) {
        for (const Zone& zone : along_x) {
          const Site first{point, {zone.first, line[1], line[2]}};
          if (const State own = state(first); own != State::absent)
            visit(first, zone.last - zone.first + 1, own);
        }
      }
    }
  }

  /// Calls visit(site, state) for all owned unknowns, free and fixed, in the same order.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for_each_stretch(owned_, [&](Site site, int count, State own) {
      for (; count > 0; --count, ++site.tile[0]) visit(std::as_const(site), own);
    });
  }

  /// The free unknowns, in the order of a vector.
  [[nodiscard]] std::vector<Site> free_sites() const;

 private:
  struct Line {
    std::ptrdiff_t origin;  // of x = 0, which may lie before the line's first tile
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
  int band_ = 0;                            // its width, if there is one
  Part part_;
  TileBox owned_, stored_;
  std::vector<Line> lines_;  // unless it is distributed
  std::size_t vector_size_ = 0;
};

}  // namespace lfakit::detail
