// The order in which a relaxation visits the unknowns, and which unknowns it solves for together.
#pragma once

#include <array>
#include <vector>
#include "model/stencil/layout.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// The sweep order as a model specifies it.
struct SweepOrder {
  Index3 axes{0, 1, 2};   ///< fastest first
  Index3 signs = ones;    ///< the direction along each of `axes`: 1 or -1
  bool by_cells = false;  ///< sweep cell by cell, instead of by the positions of the points
  // One item per unknown of a cell. A list is ignored on levels whose cells have a different number
  // of unknowns.
  std::vector<int> stages{};    ///< each stage covers the whole mesh before the next starts
  std::vector<int> turns{};     ///< the order within a cell, or at one position
  std::vector<Real3> places{};  ///< positions to sort by, in place of the true positions

  friend bool operator==(const SweepOrder&, const SweepOrder&) = default;
};

/// Fills in defaults, so that each unknown of a cell has a stage, a turn and a place.
SweepOrder spelled_out(SweepOrder order, const Layout& layout);

/// One pass over the tiles of a layout. Unknowns with equal keys are a block, and solved together.
struct Pass {
  /// The sort key: the stage, the three coordinates from slowest to fastest, and the turn.
  using Key = std::array<int, 5>;
  enum class Relation { same_block, earlier, other };

  struct Place {
    int stage;
    Index3 at;  ///< the rank among the distinct coordinates along each axis
    int turn;
    friend bool operator==(const Place&, const Place&) = default;
  };

  [[nodiscard]] Key key(const Site& site) const;
  /// The key on a mesh with a period of `repeat` tiles; `repeat` is 0 along non-periodic axes.
  [[nodiscard]] Key wrapped_key(const Site& site, const Index3& repeat) const;
  /// When an entry's column is relaxed, relative to its row.
  [[nodiscard]] Relation relation(const Entry& entry) const;
  [[nodiscard]] Pass reversed() const;
  friend bool operator==(const Pass&, const Pass&) = default;

  std::vector<Place> places{};  ///< of each point
  Index3 tile_steps = ones;     ///< what a tile adds to `at`; 0 along a line or a plane
  Index3 axes{0, 1, 2};
  Index3 signs = ones;
  bool is_backward = false;
  bool is_sequential = true;  ///< if false, the blocks of one stage are relaxed as in Jacobi
  bool is_pointwise = false;  ///< each block is one real unknown
  /// For a sparse matrix, which has no `places`: the number of consecutive rows in each block.
  int rows_per_block = 1;
};

/// Each unknown is a separate block.
Pass point_pass(const Layout& layout, const SweepOrder& order);
/// The unknowns at one position form a block, relaxed when the sweep reaches its first unknown.
Pass node_pass(const Layout& layout, const SweepOrder& order);
/// Unknowns with the same stage, place and turn form a block.
Pass block_pass(const Layout& layout, const SweepOrder& order);
/// Whole lines or planes, which extend along the axes where `along` is 1, in increasing order.
Pass line_pass(const Layout& layout, const Index3& along);

}  // namespace lfakit::detail
