#include "model/import/periodic_mesh.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <numeric>
#include <set>
#include "lfakit/error.hpp"
#include "model/files/model_file.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// How far, in cells, coincident points are moved into their elements: enough to tell them apart,
/// but too little to change a convergence factor by 0.001.
constexpr double nudge = 4e-4;

/// A tolerance in cells: larger than rounding error, and smaller than the point spacing.
constexpr double slack = 0.03;

Real3 off_lattice(const Real3& cells) { return cells - to_real(rounded(cells)); }

}  // namespace

PeriodicMesh::PeriodicMesh(const MeshPoints& given, const MeshRows& given_rows,
                           const Lattice& cells, const std::vector<std::string>& field_names)
    : points(given),
      rows(given_rows),
      lattice(cells),
      names(field_names),
      sites(given.size()),
      depths(given.size()),
      origin_(given.position(given.central().front())) {
  const auto places = central_cell();
  locate(places);
  measure_depths(places);
  split_places(places);
  read_stencil();
}

std::vector<int> PeriodicMesh::central_cell() const {
  std::vector<int> near;
  for (int unknown = 0; unknown < points.size(); ++unknown) {
    if (points.first_at_point(unknown) == unknown && max_norm(cells_of(unknown)) < 0.5 + slack)
      near.push_back(unknown);
  }
  std::stable_sort(near.begin(), near.end(),
                   [&](int a, int b) { return length(cells_of(a)) < length(cells_of(b)); });
  std::vector<int> places;
  std::size_t count = 0;
  for (const int unknown : near) {
    const auto is_same = [&](int other) {
      return points.field(other) == points.field(unknown) &&
             max_norm(lattice.step(off_lattice(cells_of(other) - cells_of(unknown)))) <
                 points.tolerance();
    };
    if (std::any_of(places.begin(), places.end(), is_same)) continue;
    places.push_back(unknown);
    if ((count += points.all_at_point(unknown).size()) > max_tile_points)
      throw InputError(
          "coordinates",
          fmt::format("a cell has over {} unknowns: is the mesh uniform?", max_tile_points));
  }
  for (int field = 0; field < points.field_count(); ++field) {
    if (std::none_of(places.begin(), places.end(),
                     [&](int unknown) { return points.field(unknown) == field; }))
      throw InputError(
          "fields",
          fmt::format("field '{}' has no unknowns in the interior of the mesh", names[field]));
  }
  return places;
}

void PeriodicMesh::locate(const std::vector<int>& places) {
  std::vector<Real3> misses(places.size());
  std::vector<int> counts(places.size());
  for (const int unknown : places) mean_places_.push_back(cells_of(unknown));
  for (int unknown = 0; unknown < points.size(); ++unknown) {
    throw_if_stopped();
    const Real3 in_cell_units = cells_of(unknown);
    for (int place = 0; place < std::ssize(places) && !sites[unknown]; ++place) {
      if (points.field(places[place]) != points.field(unknown)) continue;
      const Real3 miss = off_lattice(in_cell_units - mean_places_[place]);
      if (max_norm(lattice.step(miss)) > points.tolerance()) continue;
      sites[unknown] = {place, rounded(in_cell_units - mean_places_[place])};
      misses[place] = misses[place] + miss;
      ++counts[place];
      snap_ = std::clamp(max_norm(miss), snap_, 0.02);
    }
  }
  for (std::size_t place = 0; place < places.size(); ++place)
    mean_places_[place] = mean_places_[place] + (1.0 / counts[place]) * misses[place];
}

void PeriodicMesh::measure_depths(const std::vector<int>& places) {
  Real3 low{};
  Real3 high{};
  Real3 reach{};
  for (int unknown = 0; unknown < points.size(); ++unknown) {
    const Real3 in_cell_units = cells_of(unknown);
    for (int axis = 0; axis < dimension(); ++axis) {
      low[axis] = std::min(low[axis], in_cell_units[axis]);
      high[axis] = std::max(high[axis], in_cell_units[axis]);
    }
  }
  for (const int first : places) {
    for (const int row : points.all_at_point(first)) {
      for (const int column : rows.matrix().columns_of(row)) {
        const Real3 step = cells_of(column) - cells_of(row);
        for (int axis = 0; axis < dimension(); ++axis)
          reach[axis] = std::max(reach[axis], std::abs(step[axis]));
      }
    }
  }
  if (max_norm(reach) > max_offset + slack)
    throw InputError(
        "matrix",
        fmt::format(
            "its rows reach over {:.3g} cells, and the limit is {}; give a larger --cell-size",
            max_norm(reach), max_offset));
  const auto is_inside = [&](const Real3& cells, const Real3& margin) {
    for (int axis = 0; axis < dimension(); ++axis) {
      if (std::min(cells[axis] - low[axis], high[axis] - cells[axis]) < margin[axis] + slack)
        return false;
    }
    return true;
  };
  const auto unknown_at = [&](int place, const Index3& tile) {
    return points.find(points.field(places[place]),
                       origin_ + lattice.step(mean_places_[place] + to_real(tile)));
  };

  // Missing sites next to the mesh and inside its bounding box, as in the notch of an L.
  std::set<Site> holes;
  for (int unknown = 0; unknown < points.size(); ++unknown) {
    throw_if_stopped();
    const Real3 in_cell_units = cells_of(unknown);
    depths[unknown] =
        Depth{(is_inside(in_cell_units, {}) ? 1 : 0) + (is_inside(in_cell_units, reach) ? 1 : 0)};
    const std::optional<Site>& site = sites[unknown];
    if (!site && depths[unknown] == Depth::interior) {
      Real3 least{1, 1, 1};
      for (const Real3& place : mean_places_)
        least = std::min(least, off_lattice(in_cell_units - place),
                         [](const Real3& a, const Real3& b) { return length(a) < length(b); });
      const auto axis =
          std::max_element(least.begin(), least.end(),
                           [](double a, double b) { return std::abs(a) < std::abs(b); }) -
          least.begin();
      throw_not_uniform(static_cast<int>(axis), " at " + points.text(points.position(unknown)));
    }
    for (int side = 0; site && side < 2 * dimension(); ++side) {
      Index3 step{};
      step[side / 2] = side % 2 == 0 ? -1 : 1;
      if (is_inside(in_cell_units + to_real(step), {}) &&
          !unknown_at(site->point, site->tile + step))
        holes.insert({site->point, site->tile + step});
    }
  }
  const Index3 beyond = rounded(reach + (0.5 + slack) * to_real(on_axes(dimension(), 1, 0)));
  for (const Site& hole : holes) {
    throw_if_stopped();
    for (const Index3& tile : box(hole.tile - beyond, hole.tile + beyond)) {
      if (const auto first = unknown_at(hole.point, tile)) {
        for (const int unknown : points.all_at_point(*first)) depths[unknown] = Depth::outermost;
      }
    }
  }
}

// The direction from an unknown into its element. The unknown couples to all unknowns of that
// element, but to fewer unknowns of the neighbouring elements.
Real3 PeriodicMesh::lean_of(int unknown) const {
  Real3 sum{};
  const auto add = [&](int other) { sum = sum + (cells_of(other) - cells_of(unknown)); };
  for (const int column : rows.matrix().columns_of(unknown)) add(column);
  // In 1D the two rows at a node of linear elements may be alike. Then use the numbering, since
  // each element's unknowns are consecutive.
  if (dimension() == 1 && max_norm(sum) < 0.1 && unknown > 0 && unknown + 1 < points.size() &&
      points.all_at_point(points.first_at_point(unknown)).size() == 2) {
    const auto both = points.all_at_point(points.first_at_point(unknown));
    if (rows.are_alike(both[0], both[1], Signs::heeded)) {
      for (const int other : {unknown - 1, unknown + 1}) add(other);
    }
  }
  for (double& part : sum) part = std::abs(part) < 0.1 ? 0 : part;
  return max_norm(sum) == 0 ? sum : (1 / max_norm(sum)) * sum;
}

void PeriodicMesh::split_places(const std::vector<int>& places) {
  std::vector<int> first_points;
  std::vector<std::vector<int>> examples;
  for (std::size_t place = 0; place < places.size(); ++place) {
    first_points.push_back(static_cast<int>(cell.size()));
    const auto& all = examples.emplace_back(points.all_at_point(places[place]));
    for (std::size_t k = 0; k < all.size(); ++k) {
      const Real3 lean = all.size() > 1 ? lean_of(all[k]) : Real3{};
      for (std::size_t j = 0; j < k; ++j) {
        if (max_norm(lean) > 0 && max_norm(lean - cell[first_points.back() + j].lean) > slack)
          continue;
        throw InputError(fmt::format(
            "unknowns {} and {} (counting from 0) are of one field and both at {}; give each "
            "component of a vector, and each derivative or mode, a field of its own",
            all[j], all[k], points.text(points.position(all[k]))));
      }
      cell.push_back({points.field(all[k]), mean_places_[place], lean});
    }
  }
  const auto located = std::exchange(sites, decltype(sites)(sites.size()));
  for (int first = 0; first < points.size(); ++first) {
    const std::optional<Site>& site = located[first];
    if (!site || points.first_at_point(first) != first) continue;
    const auto& references = examples[site->point];
    std::vector<bool> is_taken(references.size());
    for (const int unknown : points.all_at_point(first)) {
      std::size_t k = 0;
      while (k < references.size() &&
             (is_taken[k] ||
              (references.size() > 1 && !rows.are_alike(references[k], unknown, Signs::ignored))))
        ++k;
      if (k == references.size() && depths[unknown] == Depth::interior)
        reject(unknown, references.front(), "");
      if (k == references.size()) continue;
      is_taken[k] = true;
      sites[unknown] = {first_points[site->point] + static_cast<int>(k), site->tile};
    }
  }
}

SiteValues PeriodicMesh::row_at_sites(int row) const {
  SiteValues entries;
  const Index3 row_tile = sites[row].value_or(Site{}).tile;
  rows.matrix().for_each_in(row, [&](int column, double value) {
    const Site site = sites[column].value_or(Site{-1});
    entries.emplace_back(Site{site.point, site.tile - row_tile}, value / rows.scale(row, column));
  });
  return entries;
}

void PeriodicMesh::reject(int odd, int usual, const std::string& extent) const {
  std::string how;
  if (rows.are_alike(usual, odd, Signs::heeded, 1e-4)) {
    how =
        " by under 1e-4 of the largest; if that is rounding, assemble on a coarser mesh, or round "
        "the entries to fewer digits";
  } else if (rows.are_alike(usual, odd, Signs::ignored)) {
    how = std::string(" ") + orientation_advice;
  }
  throw InputError("matrix",
                   fmt::format("the interior is not periodic: the entries for field '{}' at {} "
                               "differ from those at {}{}{}",
                               names[points.field(odd)], points.text(points.position(odd)),
                               points.text(points.position(usual)), how, extent));
}

void PeriodicMesh::read_stencil() {
  std::vector<std::vector<int>> members(cell.size());
  for (int row = 0; row < points.size(); ++row) {
    const auto columns = rows.matrix().columns_of(row);
    const std::optional<Site>& site = sites[row];
    // Near the boundary, unknowns that share a position may be impossible to identify.
    const auto is_known = [&](int column) { return sites[column].has_value(); };
    if (site && depths[row] == Depth::interior &&
        std::all_of(columns.begin(), columns.end(), is_known))
      members[site->point].push_back(row);
  }
  for (int point = 0; point < std::ssize(cell); ++point) {
    const auto& point_rows = members[point];
    if (point_rows.size() < 2) throw_mesh_too_small();
    const auto unlike = [&](int usual) {
      auto others = point_rows;
      std::erase_if(others, [&, entries = row_at_sites(usual)](int row) {
        return have_same_entries(entries, row_at_sites(row));
      });
      return others;
    };
    int usual = *std::min_element(point_rows.begin(), point_rows.end(), [&](int a, int b) {
      return length(cells_of(a)) < length(cells_of(b));
    });
    if (auto odd = unlike(usual); !odd.empty()) {
      if (2 * odd.size() > point_rows.size())
        odd = unlike(usual = odd.back());  // the reference row is itself the outlier
      Real3 sides{};
      for (int axis = 0; axis < dimension(); ++axis) sides[axis] = lattice.side(axis)[axis];
      reject(odd.front(), usual,
             fmt::format(" ({} of {} such places differ, for cells of {})", odd.size(),
                         point_rows.size(), points.step_text(sides)));
    }
    const auto entries = row_at_sites(usual);
    auto entry = entries.begin();
    rows.matrix().for_each_in(usual, [&](int /*column*/, double value) {
      stencil.push_back({point, entry->first.point, entry->first.tile, value});
      ++entry;
    });
  }
}

void PeriodicMesh::move_corner(const Real3& corner) {
  origin_ = origin_ + lattice.step(corner);
  std::vector<double> known(12);  // multiples of 1/12, then the other coordinates seen so far
  for (std::size_t k = 0; k < known.size(); ++k) known[k] = static_cast<double>(k) / 12;
  std::vector<Index3> shifts(cell.size());
  for (std::size_t point = 0; point < cell.size(); ++point) {
    for (int axis = 0; axis < dimension(); ++axis) {
      double& place = cell[point].place[axis];
      const double moved = place - corner[axis];
      const auto same = std::find_if(known.begin(), known.end(), [&](double x) {
        return std::abs(std::remainder(moved - x, 1.0)) <= snap_;
      });
      place = same != known.end() ? *same : known.emplace_back(moved - std::floor(moved));
      if (place == 0 && cell[point].lean[axis] < 0) place = 1;
      shifts[point][axis] = static_cast<int>(std::lround(moved - place));
    }
  }
  std::vector<int> order(cell.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int a, int b) {
    return cell[a].field != cell[b].field
               ? cell[a].field < cell[b].field
               : lexicographic_sign(cell[b].leaning(nudge) - cell[a].leaning(nudge)) > 0;
  });
  std::vector<int> numbers(cell.size());
  const auto before = cell;
  for (int point = 0; point < std::ssize(cell); ++point) {
    numbers[order[point]] = point;
    cell[point] = before[order[point]];
  }
  for (std::optional<Site>& site : sites) {
    if (site) site = {numbers[site->point], site->tile + shifts[site->point]};
  }
  for (Entry& entry : stencil)
    entry = {numbers[entry.row], numbers[entry.column],
             entry.offset + shifts[entry.column] - shifts[entry.row], entry.value};
  stencil = merged(std::move(stencil));
}

std::vector<Field> PeriodicMesh::fields() const {
  std::vector<Field> result;
  result.reserve(names.size());
  for (const std::string& name : names)
    result.push_back(
        {.name = name, .positions = {}, .wall = Wall::undefined, .origin = "the matrix"});
  for (const CellPoint& point : cell) result[point.field].positions.push_back(point.leaning(nudge));
  return result;
}

}  // namespace lfakit::detail
