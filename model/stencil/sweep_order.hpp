// The order in which a relaxation takes the unknowns, and which it takes together.
#pragma once

#include <array>
#include <vector>
#include "model/stencil/layout.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// As a model states it.
struct SweepOrder {
  Index3 axes{0, 1, 2};   ///< fastest first
  Index3 signs = ones;    ///< of each of those
  bool by_cells = false;  ///< a whole cell after another; else by the places of the points
  // For each unknown of a cell. They hold only on levels with so many.
  std::vector<int> stages{};    ///< one goes over the whole mesh before the next
  std::vector<int> turns{};     ///< within a cell, or at one place
  std::vector<Real3> places{};  ///< where each is swept, if not where it lies

  friend bool operator==(const SweepOrder&, const SweepOrder&) = default;
};

/// With one stage, turn and place for each unknown of this layout's cells.
SweepOrder spelled_out(SweepOrder order, const Layout& layout);

/// One pass over the tiles of a layout. Unknowns with equal keys are a block, and solved together.
struct Pass {
  using Key =
      std::array<int, 5>;  ///< the stage, the place along the axes from the slowest, the turn
  enum class Relation { same_block, earlier, other };

  struct Place {
    int stage;
    Index3 at;  ///< counts the distinct coordinates
    int turn;
    friend bool operator==(const Place&, const Place&) = default;
  };

  [[nodiscard]] Key key(const Site& site) const;
  /// The same on a mesh that repeats after so many tiles, or 0 along an axis where it does not.
  [[nodiscard]] Key wrapped_key(const Site& site, const Index3& repeat) const;
  /// Of an entry's column to its row.
  [[nodiscard]] Relation relation(const Entry& entry) const;
  [[nodiscard]] Pass reversed() const;
  friend bool operator==(const Pass&, const Pass&) = default;

  std::vector<Place> places{};  ///< of each point
  Index3 tile_steps = ones;     ///< what a tile adds to `at`; 0 along a line or a plane
  Index3 axes{0, 1, 2};
  Index3 signs = ones;
  bool is_backward = false;
  bool is_sequential = true;  ///< else the blocks of one stage do not see each other
  bool is_pointwise = false;  ///< each block is one real unknown
  /// For a sparse matrix without `places`: its rows go in order, so many to a block.
  int rows_per_block = 1;
};

/// Each unknown by itself.
Pass point_pass(const Layout& layout, const SweepOrder& order);
/// The unknowns at one point together, when the sweep reaches the first of them.
Pass node_pass(const Layout& layout, const SweepOrder& order);
/// Unknowns of one stage, place and turn together.
Pass block_pass(const Layout& layout, const SweepOrder& order);
/// Whole lines or planes, which extend along the axes where `along` is 1, in increasing order.
Pass line_pass(const Layout& layout, const Index3& along);

}  // namespace lfakit::detail
