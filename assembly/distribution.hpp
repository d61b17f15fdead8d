// Which of several processes has which tiles of each level.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "assembly/domain.hpp"
#include "method/hierarchy.hpp"

namespace lfakit::detail {

/// From `first` up to, but without, `end`.
struct TileBox {
  Index3 first{}, end{};

  [[nodiscard]] bool is_empty() const;
  [[nodiscard]] bool contains(const Index3& tile) const;
  /// The least box around both.
  [[nodiscard]] TileBox joined(const TileBox& other) const;
  [[nodiscard]] std::vector<Index3> tiles() const { return box(first, end - ones); }

  // Of a vector with so many points in each tile, in the order of Grid.

  [[nodiscard]] std::ptrdiff_t index(const Site& site, int points) const {
    const Index3 at = site.tile - first;
    const std::ptrdiff_t line = std::ptrdiff_t{at[2]} * (end[1] - first[1]) + at[1];
    return (line * points + site.point) * line_length(end[0] - first[0]) + at[0];
  }
  [[nodiscard]] std::size_t vector_size(int points) const {
    return is_empty() ? 0 : index({0, {first[0], first[1], end[2]}}, points);
  }
  /// Lines a power of two apart would share cache sets.
  static int line_length(int tiles) {
    const int length = (tiles + 3) / 4 * 4;
    return length % 64 == 0 ? length + 4 : length;
  }
};

/// Moves entries between their owners and the ranks that want copies. All ranks must call together.
class Link {
 public:
  struct Copy {
    int owner;
    std::ptrdiff_t there, here;
  };

  Link() = default;
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  virtual ~Link() = default;

  /// The two arrays may be one.
  virtual void fetch(const double* originals, double* copies) const = 0;
  virtual void send_back(const double* copies, double* originals) const = 0;
};

/// Halves the domain again and again, across its longest side, until each rank has a box with an
/// equal share of the cells. A level leaves out the cuts that would make its boxes thin, so that
/// small levels are on few ranks.
class Distribution {
 public:
  struct Ranks {
    int own, count;
    /// Given how many entries this rank has, and the copies that it wants.
    std::function<std::unique_ptr<const Link>(std::size_t, std::vector<Link::Copy>)> link;
  };
  enum class Cuts { any, across_last_axis };

  /// A rank stores `halo` tiles around those that it works on.
  Distribution(const Hierarchy& hierarchy, const Domain& domain, Ranks ranks, Cuts cuts, int halo);

  [[nodiscard]] const Ranks& ranks() const { return ranks_; }
  [[nodiscard]] int halo() const { return halo_; }

  [[nodiscard]] TileBox owned(int level, int rank) const;
  /// Also what lies under its tiles of the levels before and after. It may go round a periodic
  /// axis.
  [[nodiscard]] TileBox stored(int level, int rank) const;
  [[nodiscard]] int owner(int level, const Index3& tile) const;

 private:
  struct Cut {
    int axis;
    double cell;
  };
  struct Share {
    int rank;
    TileBox tiles;
  };

  void bisect(int first, int end, const Real3& low, const Real3& high, Cuts cuts);
  /// Follows the cuts: goes_up(the first rank above a cut, its axis, the first tile above it).
  [[nodiscard]] Share descend(int level, const std::function<bool(int, int, int)>& goes_up) const;
  [[nodiscard]] Index3 extent(int level) const;

  Domain domain_;
  int dimension_;
  Ranks ranks_;
  int halo_;
  std::vector<Index3> spans_;  // of each level
  std::vector<Cut> cuts_;      // by the first rank above each
};

/// Thrown on all ranks alike: build again, with this halo.
struct HaloTooNarrow {
  int needed;
};

/// Thrown on all ranks alike, by a sweep that visits the unknowns in order.
struct SequentialSweep {
  const char* name;
};

}  // namespace lfakit::detail
