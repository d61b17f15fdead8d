#include "assembly/rows.hpp"

#include <algorithm>
#include <set>
#include <tuple>
#include "model/stencil/centres.hpp"

namespace lfakit::detail {
namespace {

int largest(const Index3& a) { return *std::max_element(a.begin(), a.end()); }

/// Sets `rows.at` from `compute`. Equal rows are stored once and shared.
Rows with_rows(Rows rows, int margin, std::function<Stencil(const Site&)> compute) {
  const auto same = [](const Entry& a, const Entry& b) {
    return std::tie(a.row, a.column, a.offset, a.value) ==
           std::tie(b.row, b.column, b.offset, b.value);
  };
  std::map<int, std::vector<Rows::Row>> distinct;
  const auto intern = [compute = std::move(compute), same, distinct](const Site& site) mutable {
    Stencil row = merged(compute(site));
    for (const auto& known : distinct[site.point]) {
      if (std::equal(row.begin(), row.end(), known->begin(), known->end(), same)) return known;
    }
    return distinct[site.point].emplace_back(std::make_shared<const Stencil>(std::move(row)));
  };
  rows.at = {*rows.out, margin, intern, rows.refinement};
  return rows;
}

/// Adds the entry, with its column reflected in the walls or dropped according to the field's
/// boundary condition.
void add_folded(Stencil& row, const Grid& grid, const Index3& base, const Entry& entry) {
  if (const auto image = grid.image({entry.column, base + entry.offset})) {
    row.push_back(
        {entry.row, image->site.point, image->site.tile - base, image->sign * entry.value});
  }
}

/// `row`, whose offsets count from tile `from`, times a matrix; the result counts from tile `to`.
Stencil times(const Stencil& row, const Index3& from, const Rows& matrix, const Index3& to) {
  Stencil result;
  for (const Entry& left : row) {
    const Site middle{left.column, from + left.offset};
    if (!matrix.out->is_free(middle)) continue;
    const Index3 shift = matrix.base(middle.tile) - to;
    for (const Entry& right : *matrix.at(middle)) {
      result.push_back({left.row, right.column, shift + right.offset, left.value * right.value});
    }
  }
  return result;
}

}  // namespace

std::vector<Site> representative_sites(const Rows& rows) {
  const Grid& grid = *rows.out;
  const int margin = std::max(rows.at.margin(), rows.reach);
  const std::array zones{grid.zones(0, margin), grid.zones(1, margin), grid.zones(2, margin)};
  const auto count = [&](int axis) { return static_cast<int>(zones[axis].size()); };
  std::vector<Site> sites;
  for (const Index3& zone : box({count(0), count(1), count(2)})) {
    for (int point = 0; point < grid.layout().size(); ++point) {
      const Site site{point,
                      {zones[0][zone[0]].first, zones[1][zone[1]].first, zones[2][zone[2]].first}};
      if (grid.is_free(site)) sites.push_back(site);
    }
  }
  return sites;
}

Units natural_units(const Rows& rows) {
  std::set<const Stencil*> seen;
  Stencil entries;
  for (const Site& site : representative_sites(rows)) {
    const Stencil& row = *rows.at(site);
    if (seen.insert(&row).second) entries.insert(entries.end(), row.begin(), row.end());
  }
  const Layout& layout = rows.out->layout();
  return natural_units(block_sizes(entries, layout), layout.fields());
}

Rows square_rows(const Grid& grid, int margin, int reach,
                 std::function<Stencil(const Site&)> compute) {
  return with_rows({.out = &grid, .in = &grid, .reach = reach}, margin, std::move(compute));
}

Rows discretized_rows(const LevelOperator& level, const Grid& grid) {
  std::vector<std::vector<Term>> by_row(level.layout.size());
  int reach = 0;
  for (const Term& term : level.terms) {
    by_row[term.entry.row].push_back(term);
    reach = std::max({reach, largest(term.entry.offset), largest(Index3{} - term.entry.offset)});
  }
  // Cell matrices need no margin: a row differs from an interior row only if it is on the boundary.
  const bool from_cells =
      std::all_of(level.terms.begin(), level.terms.end(), [](const Term& t) { return t.owner; });
  return square_rows(grid, from_cells ? 0 : reach, reach,
                     [by_row = std::move(by_row), &grid](const Site& site) {
                       Stencil row;
                       for (const Term& term : by_row[site.point]) {
                         if (!term.owner) add_folded(row, grid, site.tile, term.entry);
                         if (term.owner && grid.has_tile(site.tile + *term.owner))
                           row.push_back(term.entry);
                       }
                       return row;
                     });
}

Rows restriction_rows(const Transfers& transfers, const Grid& coarse, const Grid& fine) {
  const int fine_reach = reach(transfers.restriction);
  const Rows shape{.out = &coarse, .in = &fine, .coarsening = transfers.ratio, .reach = fine_reach};
  int margin = 0;
  for (const Entry& entry : transfers.restriction) {
    const Index3 tiles = floor_div(entry.offset, transfers.ratio);
    margin = std::max({margin, largest(tiles), largest(Index3{} - tiles)});
  }
  return with_rows(shape, margin, [transfers, &fine](const Site& site) {
    Stencil row;
    for (const Entry& entry : row_of(transfers.restriction, site.point)) {
      add_folded(row, fine, site.tile * transfers.ratio, entry);
    }
    return row;
  });
}

Rows prolongation_rows(const Transfers& transfers, const Grid& coarse, const Grid& fine) {
  const Index3 ratio = transfers.ratio;
  // The rows for each fine point and each position of its tile within a coarse tile.
  std::map<Site, Stencil> rows;
  int coarse_reach = 0;
  for (const Entry& entry : transfers.prolongation) {
    const Index3 step = Index3{} - floor_div(entry.offset, ratio);
    rows[{entry.column, floor_mod(entry.offset, ratio)}].push_back(
        {entry.column, entry.row, step, entry.value});
    coarse_reach = std::max({coarse_reach, largest(step), largest(Index3{} - step)});
  }
  const Rows shape{.out = &fine, .in = &coarse, .refinement = ratio, .reach = coarse_reach};
  return with_rows(shape, coarse_reach * largest(ratio), [rows, ratio, &coarse](const Site& site) {
    Stencil row;
    const auto found = rows.find({site.point, floor_mod(site.tile, ratio)});
    if (found == rows.end()) return row;
    for (const Entry& entry : found->second)
      add_folded(row, coarse, floor_div(site.tile, ratio), entry);
    return row;
  });
}

Rows galerkin_rows(const Rows& restriction, const Rows& op, const Rows& prolongation) {
  const Grid& coarse = *restriction.out;
  const int dimension = coarse.layout().dimension();
  const int ratio =
      *std::min_element(restriction.coarsening.begin(), restriction.coarsening.begin() + dimension);
  const auto in_coarse_tiles = [&](int fine_tiles) { return (fine_tiles + ratio - 1) / ratio; };
  const int reach = in_coarse_tiles(restriction.reach + op.reach) + prolongation.reach;
  const int margin = std::max(reach, in_coarse_tiles(restriction.reach + op.at.margin()));
  return square_rows(coarse, margin, reach, [=](const Site& site) {
    const Index3 base = restriction.base(site.tile);
    return times(merged(times(*restriction.at(site), base, op, base)), base, prolongation,
                 site.tile);
  });
}

Rows filtered_rows(const Rows& rows, const std::function<bool(const Entry&)>& keep) {
  return square_rows(*rows.out, rows.at.margin(), rows.reach,
                     [=](const Site& site) { return filtered(*rows.at(site), keep); });
}

Rows rows_within(const Rows& rows, const Grid& out, const Grid& in) {
  return with_rows({.out = &out, .in = &in, .reach = rows.reach},
                   std::max(rows.at.margin(), rows.reach), [=, &in](const Site& site) {
                     return filtered(*rows.at(site), [&](const Entry& entry) {
                       return in.is_free(rows.column(site, entry));
                     });
                   });
}

Rows product_rows(const Rows& a, const Rows& b) {
  return square_rows(*a.out, std::max(a.at.margin(), a.reach + b.at.margin()), a.reach + b.reach,
                     [=](const Site& site) { return times(*a.at(site), site.tile, b, site.tile); });
}

Rows inverse_diagonal_rows(const Rows& rows) {
  return square_rows(*rows.out, rows.at.margin(), 0, [=](const Site& site) {
    Stencil row = centres(*rows.at(site), rows.out->layout().parts());
    invert_centre(row);
    return row;
  });
}

Rows sum_rows(const std::vector<std::pair<double, Rows>>& terms) {
  int margin = 0;
  int reach = 0;
  for (const auto& [factor, rows] : terms) {
    margin = std::max(margin, rows.at.margin());
    reach = std::max(reach, rows.reach);
  }
  return square_rows(*terms.front().second.out, margin, reach, [terms](const Site& site) {
    Stencil row;
    for (const auto& [factor, rows] : terms) {
      for (const Entry& entry : *rows.at(site))
        row.push_back({entry.row, entry.column, entry.offset, factor * entry.value});
    }
    return row;
  });
}

bool has_row(const Rows& rows, const std::function<bool(const Site&, const Stencil&)>& test) {
  const auto sites = representative_sites(rows);
  return std::any_of(sites.begin(), sites.end(),
                     [&](const Site& site) { return test(site, *rows.at(site)); });
}

std::recursive_mutex& rows_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

}  // namespace lfakit::detail
