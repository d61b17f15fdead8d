#include "model/import/coarse_functions.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <numeric>
#include "lfakit/error.hpp"
#include "model/files/model_file.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// Columns that are equal up to sign and a translation by whole fine cells.
struct ColumnShape {
  struct Member {
    int column;
    Index3 base;
    double sign;
  };
  SiteValues entries;  ///< relative to the tile of the first entry, which is made positive
  std::vector<Member> members{};
};

/// A column's entries by site. Empty if the column reaches the boundary.
SiteValues column_at_sites(const Csr& columns, int column, const OrientedSites& rows) {
  double largest = 0;
  columns.for_each_in(
      column, [&](int /*row*/, double value) { largest = std::max(largest, std::abs(value)); });
  SiteValues entries;
  bool is_inside = true;
  columns.for_each_in(column, [&](int row, double value) {
    if (std::abs(value) <= 1.37e-9 * largest) return;  // rounding error from a projection
    const std::optional<OrientedSite>& oriented = rows[row];
    if (oriented) entries.emplace_back(oriented->site, oriented->sign * value);
    is_inside = is_inside && oriented.has_value();
  });
  std::sort(entries.begin(), entries.end());
  return is_inside ? entries : SiteValues();
}

std::vector<ColumnShape> shapes_of(const Csr& columns, const OrientedSites& rows, int count) {
  std::vector<ColumnShape> shapes;
  for (int column = 0; column < columns.height() && std::ssize(shapes) <= 2 * count + 8; ++column) {
    throw_if_stopped();
    SiteValues entries = column_at_sites(columns, column, rows);
    if (entries.empty()) continue;
    const ColumnShape::Member member{column, entries.front().first.tile,
                                     std::copysign(1.0, entries.front().second)};
    for (auto& [site, value] : entries) {
      site.tile = site.tile - member.base;
      value *= member.sign;
    }
    const auto same = std::find_if(shapes.begin(), shapes.end(), [&](const ColumnShape& shape) {
      return shape.entries.front().first == entries.front().first &&
             have_same_entries(shape.entries, entries);
    });
    (same != shapes.end() ? *same : shapes.emplace_back(ColumnShape{entries}))
        .members.push_back(member);
  }
  return shapes;
}

[[noreturn]] void reject_shapes(std::vector<ColumnShape> shapes) {
  std::stable_sort(shapes.begin(), shapes.end(), [](const auto& a, const auto& b) {
    return a.members.size() > b.members.size();
  });
  const ColumnShape& odd = shapes.back();
  const auto but_for_signs =
      std::find_if(shapes.begin(), shapes.end() - 1, [&](const ColumnShape& shape) {
        return have_same_entries(shape.entries, odd.entries, Signs::ignored);
      });
  throw InputError(
      "prolongation",
      fmt::format("the interior is not periodic: column {} (counting from 0) {}",
                  odd.members.front().column,
                  but_for_signs == shapes.end() - 1
                      ? "is unlike those of other coarse cells. Are its rows in the order of the "
                        "matrix? `validate`, `tune` and `solve` take any --prolongation"
                      : fmt::format("and column {} differ {}",
                                    but_for_signs->members.front().column, orientation_advice)));
}

/// Numbers the basis functions of a coarse cell. Stops after `count` + 1 functions.
std::map<std::pair<std::size_t, Index3>, int> functions_for(const std::vector<ColumnShape>& shapes,
                                                            const Index3& ratio, int count) {
  std::map<std::pair<std::size_t, Index3>, int> functions;
  for (std::size_t shape = 0; shape < shapes.size(); ++shape) {
    for (const auto& member : shapes[shape].members) {
      if (std::ssize(functions) <= count)
        functions.try_emplace({shape, floor_mod(member.base, ratio)}, functions.size());
    }
  }
  return functions;
}

/// The coarsening ratio. It may be a multiple of the columns' period, since a cell may have several
/// functions of the same shape.
Index3 find_ratio(const std::vector<ColumnShape>& shapes, int dimension, int count) {
  Index3 period = ones;
  for (int axis = 0; axis < dimension; ++axis) {
    bool repeats = false;
    for (const ColumnShape& shape : shapes) {
      int spacing = 0;
      for (const auto& member : shape.members)
        spacing = std::gcd(spacing, member.base[axis] - shape.members.front().base[axis]);
      if (spacing > 0) period[axis] = std::lcm(period[axis], std::min(spacing, max_period + 1));
      repeats = repeats || spacing > 0;
    }
    if (!repeats) throw_mesh_too_small("prolongation");
  }
  auto ratios = box(ones, on_axes(dimension, 4, 1));
  for (Index3& ratio : ratios) ratio = ratio * period;
  const auto unevenness = [&](const Index3& ratio) {
    const auto [low, high] = std::minmax_element(ratio.begin(), ratio.begin() + dimension);
    return *high - *low;
  };
  std::stable_sort(ratios.begin(), ratios.end(),
                   [&](const Index3& a, const Index3& b) { return unevenness(a) < unevenness(b); });
  for (const Index3& ratio : ratios) {
    if (ratio != ones && max_norm(to_real(ratio)) <= max_period &&
        std::ssize(functions_for(shapes, ratio, count)) == count)
      return ratio;
  }
  throw InputError("prolongation",
                   fmt::format("it does not come from a coarser mesh of the same elements, with {} "
                               "unknowns in a cell, or that mesh is too small; for a lower degree, "
                               "import without it and use --coarse-degree",
                               count));
}

}  // namespace

CoarseFunctions find_coarse_functions(const Csr& prolongation, const OrientedSites& rows,
                                      int dimension, int count, std::optional<Index3> ratio) {
  const auto shapes = shapes_of(transposed(prolongation), rows, count);
  if (std::ssize(shapes) > count) reject_shapes(shapes);
  if (!ratio) ratio = find_ratio(shapes, dimension, count);
  const auto functions = functions_for(shapes, *ratio, count);
  if (std::ssize(functions) != count) throw_mesh_too_small("prolongation");

  CoarseFunctions result{{*ratio, {}, {}}, OrientedSites(prolongation.width)};
  for (const auto& [key, function] : functions) {
    for (const auto& [site, value] : shapes[key.first].entries)
      result.transfers.prolongation.push_back(
          {function, site.point, site.tile + key.second, value});
  }
  result.transfers.restriction = result.transfers.prolongation =
      merged(result.transfers.prolongation);
  for (std::size_t shape = 0; shape < shapes.size(); ++shape) {
    for (const auto& [column, base, sign] : shapes[shape].members)
      result.columns[column] = {
          {functions.at({shape, floor_mod(base, *ratio)}), floor_div(base, *ratio)}, sign};
  }
  return result;
}

}  // namespace lfakit::detail
