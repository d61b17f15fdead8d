// The rows of a matrix on a mesh. Away from the boundary they repeat, so each is computed once.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "assembly/grid.hpp"
#include "method/hierarchy.hpp"
#include "model/stencil/units.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

/// A cached function of a site. It may depend on the site's tile only through the boundary within
/// `margin` tiles and through the tile's position in a period, so one representative tile is
/// computed for each zone and position. Copies share the cache. Not thread-safe.
template <class T>
class Zoned {
 public:
  Zoned() = default;
  Zoned(const Grid& grid, int margin, std::function<T(const Site&)> compute,
        const Index3& period = ones)
      : state_(std::make_shared<State>(State{std::move(compute), margin, period})) {
    for (int axis = 0; axis < 3; ++axis) {
      if (grid.domain().is_periodic(axis)) continue;
      for (const auto& zone : grid.zones(axis, margin)) {
        for (int tile = zone.first; tile <= zone.last; ++tile) {
          state_->representative[axis].push_back(zone.first + (tile - zone.first) % period[axis]);
        }
      }
    }
  }

  [[nodiscard]] int margin() const { return state_->margin; }

  const T& operator()(Site site) const {
    for (int axis = 0; axis < 3; ++axis) {
      const auto& representative = state_->representative[axis];
      int& tile = site.tile[axis];
      if (representative.empty()) tile = floor_mod(tile, state_->period[axis]);
      if (tile >= 0 && tile < std::ssize(representative)) tile = representative[tile];
    }
    auto known = state_->cache.find(site);
    if (known == state_->cache.end()) {
      throw_if_stopped();
      known = state_->cache.emplace(site, state_->compute(site)).first;
    }
    return known->second;
  }

 private:
  struct Hash {
    std::size_t operator()(const Site& site) const noexcept {
      std::size_t hash = site.point;
      for (const int tile : site.tile) hash = 1'000'003 * hash + tile;
      return hash;
    }
  };
  struct State {
    std::function<T(const Site&)> compute;
    int margin;
    Index3 period;
    std::array<std::vector<int>, 3> representative{};
    std::unordered_map<Site, T, Hash> cache{};
  };
  std::shared_ptr<State> state_;
};

/// A matrix from vectors on `in` to vectors on `out`, row by row. The grids must outlive it.
struct Rows {
  using Row = std::shared_ptr<const Stencil>;  ///< equal pointers imply equal rows

  const Grid* out = nullptr;
  const Grid* in = nullptr;
  Index3 coarsening = ones;  ///< tiles of `in` per tile of `out`
  Index3 refinement = ones;  ///< tiles of `out` per tile of `in`
  int reach = 0;             ///< a bound on the offsets, in tiles of `in`
  /// The row of a free unknown. Rows may refer to fixed unknowns, whose entries are zero in a
  /// vector, so that rows next to a wall can equal the interior rows.
  Zoned<Row> at{};

  /// The tile of `in` that the offsets of a row count from.
  [[nodiscard]] Index3 base(const Index3& tile) const {
    return floor_div(tile * coarsening, refinement);
  }
  [[nodiscard]] Site column(const Site& row, const Entry& entry) const {
    return {entry.column, base(row.tile) + entry.offset};
  }
};

/// A set of free unknowns that covers every distinct row of a square matrix, including every way in
/// which the boundary truncates a row.
std::vector<Site> representative_sites(const Rows& rows);

/// The natural units of a square matrix.
Units natural_units(const Rows& rows);

/// A square matrix whose rows come from `compute`, which need not merge duplicate entries.
Rows square_rows(const Grid& grid, int margin, int reach,
                 std::function<Stencil(const Site&)> compute);

/// The sum of a level's terms, without the terms of cells outside the domain.
Rows discretized_rows(const LevelOperator& level, const Grid& grid);

Rows restriction_rows(const Transfers& transfers, const Grid& coarse, const Grid& fine);
Rows prolongation_rows(const Transfers& transfers, const Grid& coarse, const Grid& fine);

/// The Galerkin product R K P of the matrices on the mesh.
Rows galerkin_rows(const Rows& restriction, const Rows& op, const Rows& prolongation);

/// The entries of a square matrix that pass a test.
Rows filtered_rows(const Rows& rows, const std::function<bool(const Entry&)>& keep);

/// The rows that are free on `out`, without the columns that are not free on `in`. Each of the two
/// grids must be the matrix's grid or a band of that grid.
Rows rows_within(const Rows& rows, const Grid& out, const Grid& in);

/// The product of two square matrices.
Rows product_rows(const Rows& a, const Rows& b);

/// The inverse of the diagonal, with zero where the diagonal is zero.
Rows inverse_diagonal_rows(const Rows& rows);

/// A linear combination of one or more square matrices.
Rows sum_rows(const std::vector<std::pair<double, Rows>>& terms);

/// Whether any row of a square matrix passes the test.
bool has_row(const Rows& rows, const std::function<bool(const Site&, const Stencil&)>& test);

/// Rows are computed as they are read. Once levels are shared among threads, readers must hold this
/// mutex.
std::recursive_mutex& rows_mutex();

}  // namespace lfakit::detail
