// The partition of each level's tiles among several processes.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "assembly/domain.hpp"
#include "method/hierarchy.hpp"

namespace lfakit::detail {

/// The tiles in the half-open range [first, end) along each axis.
struct TileBox {
  Index3 first{}, end{};

  [[nodiscard]] bool is_empty() const;
  [[nodiscard]] bool contains(const Index3& tile) const;
  /// The bounding box of both boxes.
  [[nodiscard]] TileBox joined(const TileBox& other) const;
  [[nodiscard]] std::vector<Index3> tiles() const { return box(first, end - ones); }

  // Indexing of a vector with `points` unknowns per tile, in the ordering that Grid uses.

  [[nodiscard]] std::ptrdiff_t index(const Site& site, int points) const {
    const Index3 at = site.tile - first;
    const std::ptrdiff_t line = std::ptrdiff_t{at[2]} * (end[1] - first[1]) + at[1];
    return (line * points + site.point) * line_length(end[0] - first[0]) + at[0];
  }
  [[nodiscard]] std::size_t vector_size(int points) const {
    return is_empty() ? 0 : index({0, {first[0], first[1], end[2]}}, points);
  }
  /// The padded length of a line. Lines a power of two apart would share cache sets.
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

  /// `originals` and `copies` may be the same array.
  virtual void fetch(const double* originals, double* copies) const = 0;
  virtual void send_back(const double* copies, double* originals) const = 0;
};

/// Recursive coordinate bisection: splits the domain across its longest side, until each rank has a
/// box with an equal share of the cells. A level leaves out the cuts that would make its boxes
/// thin, so that small levels are on few ranks.
class Distribution {
 public:
  struct Ranks {
    int own, count;  ///< this process's rank, and the number of ranks
    /// Makes a Link from the number of entries on this rank and the copies that the rank needs.
    std::function<std::unique_ptr<const Link>(std::size_t, std::vector<Link::Copy>)> link;
  };
  enum class Cuts { any, across_last_axis };

  /// A rank stores `halo` tiles around the tiles that it works on.
  Distribution(const Hierarchy& hierarchy, const Domain& domain, Ranks ranks, Cuts cuts, int halo);

  [[nodiscard]] const Ranks& ranks() const { return ranks_; }
  [[nodiscard]] int halo() const { return halo_; }

  [[nodiscard]] TileBox owned(int level, int rank) const;
  /// The rank's owned tiles, the region that it owns on the next finer and coarser meshes, and the
  /// halo. The box may wrap around a periodic axis.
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
  /// Descends the bisection tree. At each cut, goes_up(first rank above the cut, axis, first tile
  /// above the cut) says whether to take the upper half.
  [[nodiscard]] Share descend(int level, const std::function<bool(int, int, int)>& goes_up) const;
  [[nodiscard]] Index3 extent(int level) const;

  Domain domain_;
  int dimension_;
  Ranks ranks_;
  int halo_;
  std::vector<Index3> spans_;  // of each level
  std::vector<Cut> cuts_;      // indexed by the first rank above the cut
};

/// Thrown on every rank. The caller must rebuild with a halo of `needed` tiles.
struct HaloTooNarrow {
  int needed;
};

/// Thrown on every rank by a sweep that visits the unknowns in order.
struct SequentialSweep {
  const char* name;
};

}  // namespace lfakit::detail
