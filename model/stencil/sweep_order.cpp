#include "model/stencil/sweep_order.hpp"
#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

namespace lfakit::detail {

SweepOrder spelled_out(SweepOrder order, const Layout& layout) {
  const Layout cell = layout.untiled();
  const std::size_t count = cell.size() / cell.parts();
  if (order.stages.size() != count) order.stages.assign(count, 0);
  if (order.turns.size() != count) order.turns.assign(count, 0);
  if (order.places.size() == count) return order;
  order.places.clear();
  for (int point = 0; point < cell.size(); point += cell.parts())
    order.places.push_back(order.by_cells ? Real3{} : cell[point].position);
  return order;
}

Pass::Key Pass::wrapped_key(const Site& site, const Index3& repeat) const {
  const Place place =
      places.empty() ? Place{0, {}, site.point / rows_per_block} : places[site.point];
  Index3 at = place.at + tile_steps * site.tile;
  for (int axis = 0; axis < 3; ++axis) {
    if (const int period = repeat[axis] * tile_steps[axis]; period > 0)
      at[axis] = floor_mod(at[axis], period);
  }
  const int sign = is_backward ? -1 : 1;
  const auto along = [&](int rank) { return sign * signs[rank] * at[axes[rank]]; };
  return {sign * place.stage, along(2), along(1), along(0), sign * place.turn};
}

Pass::Key Pass::key(const Site& site) const { return wrapped_key(site, {}); }

Pass::Relation Pass::relation(const Entry& entry) const {
  const Key column = key({entry.column, entry.offset});
  const Key row = key({entry.row});
  if (column == row) return Relation::same_block;
  return (is_sequential ? column < row : column[0] < row[0]) ? Relation::earlier : Relation::other;
}

Pass Pass::reversed() const {
  Pass other = *this;
  other.is_backward = !is_backward;
  return other;
}

Pass block_pass(const Layout& layout, const SweepOrder& order) {
  const SweepOrder full_order = spelled_out(order, layout);
  const auto whole = [](double x) { return std::floor(x + position_tolerance); };
  Field fractions{.name = "", .positions = full_order.places};
  for (Real3& place : fractions.positions) {
    for (double& x : place) x -= whole(x);
  }
  Pass pass{.places = std::vector<Pass::Place>(layout.size()),
            .axes = full_order.axes,
            .signs = full_order.signs};
  for (int axis = 0; axis < 3; ++axis) {
    const auto distinct = coordinates(fractions, axis);
    const int count = static_cast<int>(distinct.size());
    pass.tile_steps[axis] = count * layout.tile()[axis];
    for (int point = 0; point < layout.size(); ++point) {
      const int kind = layout[point].kind / layout.parts();
      const auto rank = std::lower_bound(distinct.begin(), distinct.end(),
                                         fractions.positions[kind][axis] - position_tolerance) -
                        distinct.begin();
      Pass::Place& place = pass.places[point];
      place.at[axis] = count * (layout[point].cell[axis] +
                                static_cast<int>(whole(full_order.places[kind][axis]))) +
                       static_cast<int>(rank);
      place.stage = full_order.stages[kind];
      place.turn = full_order.turns[kind];
    }
  }
  return pass;
}

namespace {

/// `leaders` gives, for each unknown of a cell, the first unknown of its block.
Pass pass_by_leaders(const Layout& layout, const SweepOrder& order,
                     const std::vector<int>& leaders) {
  const SweepOrder given = spelled_out(order, layout);
  std::set<std::pair<int, int>> turns;
  for (const int leader : leaders) turns.emplace(given.turns[leader], leader);
  SweepOrder blocks = given;
  for (std::size_t kind = 0; kind < leaders.size(); ++kind) {
    const int leader = leaders[kind];
    blocks.stages[kind] = given.stages[leader];
    blocks.places[kind] = given.places[leader];
    blocks.turns[kind] =
        static_cast<int>(std::distance(turns.begin(), turns.find({given.turns[leader], leader})));
  }
  Pass pass = block_pass(layout, blocks);
  pass.is_pointwise = layout.parts() == 1 && turns.size() == leaders.size();
  return pass;
}

}  // namespace

Pass point_pass(const Layout& layout, const SweepOrder& order) {
  std::vector<int> leaders(layout.untiled().size() / layout.parts());
  std::iota(leaders.begin(), leaders.end(), 0);
  return pass_by_leaders(layout, order, leaders);
}

Pass node_pass(const Layout& layout, const SweepOrder& order) {
  const Layout cell = layout.untiled();
  std::vector<int> leaders;
  for (int point = 0; point < cell.size(); point += cell.parts()) {
    int first = 0;
    while (length(cell[first].position - cell[point].position) > position_tolerance) ++first;
    leaders.push_back(first / cell.parts());
  }
  return pass_by_leaders(layout, order, leaders);
}

Pass line_pass(const Layout& layout, const Index3& along) {
  Pass pass = block_pass(layout, {});
  pass.tile_steps = pass.tile_steps * (ones - along);
  for (Pass::Place& place : pass.places) place.at = place.at * (ones - along);
  return pass;
}

}  // namespace lfakit::detail
