#include "model/import/numbering.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// For each row point and column site: whether the column is numbered before the row.
using Precedence = std::map<std::pair<int, Site>, bool>;

std::optional<Precedence> precedence_of(const PeriodicMesh& mesh) {
  Precedence precedence;
  for (int row = 0; row < mesh.points.size(); ++row) {
    throw_if_stopped();
    const std::optional<Site>& row_site = mesh.sites[row];
    if (!row_site || mesh.depths[row] != Depth::interior) continue;
    for (const int column : mesh.rows.matrix().columns_of(row)) {
      const std::optional<Site>& column_site = mesh.sites[column];
      if (column == row || !column_site || mesh.depths[column] == Depth::outermost) continue;
      if (precedence
              .try_emplace(
                  {row_site->point, {column_site->point, column_site->tile - row_site->tile}},
                  column < row)
              .first->second != (column < row))
        return {};
    }
  }
  return precedence;
}

/// Points whose ranges of row numbers overlap share a stage. The turns follow the numbering within
/// the central cell.
SweepOrder with_ranks(const PeriodicMesh& mesh) {
  const std::size_t count = mesh.cell.size();
  std::vector<std::pair<int, int>> ranges(count, {mesh.points.size(), 0});
  std::vector<int> central(count);
  for (int row = 0; row < mesh.points.size(); ++row) {
    const std::optional<Site>& site = mesh.sites[row];
    if (site && site->tile == Index3{}) central[site->point] = row;
    if (site && mesh.depths[row] == Depth::interior)
      ranges[site->point] = {std::min(ranges[site->point].first, row), row};
  }
  std::vector<int> points(count);
  std::iota(points.begin(), points.end(), 0);
  std::sort(points.begin(), points.end(), [&](int a, int b) { return ranges[a] < ranges[b]; });
  SweepOrder order{.stages = std::vector<int>(count), .turns = std::vector<int>(count)};
  int stage = -1;
  int end = -1;
  for (const int point : points) {
    order.stages[point] = ranges[point].first > end ? ++stage : stage;
    order.turns[point] = static_cast<int>(std::count_if(
        central.begin(), central.end(), [&](int row) { return row < central[point]; }));
    end = std::max(end, ranges[point].second);
  }
  return order;
}

}  // namespace

std::optional<SweepOrder> find_sweep_order(const PeriodicMesh& mesh, const Layout& layout) {
  const auto precedence = precedence_of(mesh);
  if (!precedence) return {};
  const auto fits = [&](const SweepOrder& order) {
    const Pass pass = point_pass(layout, order);
    return std::all_of(precedence->begin(), precedence->end(), [&](const auto& item) {
      return (pass.key(item.first.second) < pass.key({item.first.first})) == item.second;
    });
  };
  const int dimension = mesh.dimension();
  for (SweepOrder order : {SweepOrder(), with_ranks(mesh)}) {
    for (const Index3& flips : box(on_axes(dimension, 2, 1))) {
      order.signs = ones - flips - flips;
      do {
        for (const bool by_cells : {false, true}) {
          order.by_cells = by_cells;
          if (fits(order)) return order;
        }
      } while (std::next_permutation(order.axes.begin(), order.axes.begin() + dimension));
    }
  }
  return {};
}

}  // namespace lfakit::detail
