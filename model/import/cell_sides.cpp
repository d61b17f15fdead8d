#include "model/import/cell_sides.hpp"

#include <algorithm>
#include <tuple>
#include "lfakit/error.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

constexpr double same_place = 5e-3;  // in cells, before places are snapped

bool is_on(double place, double side) {
  return std::abs(std::remainder(place - side, 1.0)) < same_place;
}

/// Infers the boundary condition from the outermost row along `axis`, for a cell whose unknowns all
/// share one position. Returns `zero` if the row indicates vertex-centred unknowns, `odd` or `even`
/// if it indicates cell-centred unknowns, and otherwise `undefined`.
Wall wall_shown(const PeriodicMesh& mesh, int axis) {
  const auto diagonals = diagonal(mesh.stencil, static_cast<int>(mesh.cell.size()));
  const auto has_diagonal = [&](int unknown) {
    const std::optional<Site>& site = mesh.sites[unknown];
    return site && diagonals[site->point] != 0;
  };
  const auto start =
      std::find_if(mesh.points.central().begin(), mesh.points.central().end(), has_diagonal);
  if (start == mesh.points.central().end()) return Wall::undefined;
  int last = *start;
  while (const auto next = mesh.points.find(mesh.points.field(last),
                                            mesh.points.position(last) - mesh.lattice.side(axis)))
    last = *next;
  if (mesh.rows.matrix().columns_of(last).size() >= mesh.rows.matrix().columns_of(*start).size())
    return Wall::undefined;

  const int point = mesh.sites[*start].value_or(Site{}).point;
  double beyond = 0;  // the entry for the mirror image
  for (const Entry& entry : mesh.stencil) {
    if (entry.row == point && entry.column == point && entry.offset[axis] == -1 &&
        length(to_real(entry.offset)) == 1)
      beyond = entry.value;
  }
  double added = -diagonals[point];
  mesh.rows.matrix().for_each_in(
      last, [&](int column, double value) { added += column == last ? value : 0; });
  if (beyond == 0 || std::abs(std::abs(added / beyond) - 1) > 1e-6) return Wall::zero;
  if (added * beyond < 0) return Wall::odd;
  // In 1D, linear elements with a natural boundary condition give the same row.
  return mesh.dimension() > 1 ? Wall::even : Wall::undefined;
}

CellSides around_one_point(const PeriodicMesh& mesh, const std::string& centred) {
  std::vector<Wall> shown(mesh.dimension());
  for (int axis = 0; axis < mesh.dimension(); ++axis) shown[axis] = wall_shown(mesh, axis);
  const bool shows_vertices = contains(shown, Wall::zero);
  const bool shows_centres = contains(shown, Wall::odd) || contains(shown, Wall::even);
  const bool on_centres = centred.empty() ? shows_centres && !shows_vertices : centred == "cell";
  CellSides sides{.is_certain = !centred.empty() || shows_vertices != shows_centres};
  if (on_centres && shows_centres) sides.wall = contains(shown, Wall::odd) ? Wall::odd : Wall::even;
  for (int axis = 0; axis < mesh.dimension(); ++axis) {
    const double side = mesh.cell.front().place[axis] - (on_centres ? 0.5 : 0);
    sides.places[axis] = {side};
    if (centred.empty()) sides.places[axis].push_back(side + 0.5);
  }
  return sides;
}

/// Candidate coordinates for a cell side: through each point, and midway between adjacent points.
std::vector<double> possible_sides(const PeriodicMesh& mesh, int axis) {
  std::vector<double> places;
  for (const CellPoint& point : mesh.cell) {
    const double place = point.place[axis];
    if (std::none_of(places.begin(), places.end(),
                     [&](double other) { return is_on(place, other); }))
      places.push_back(place - std::floor(place));
  }
  std::sort(places.begin(), places.end());
  for (std::size_t k = 0, count = places.size(); k < count; ++k)
    places.push_back((places[k] + (k + 1 < count ? places[k + 1] : places[0] + 1)) / 2);
  return places;
}

}  // namespace

int crossings(const PeriodicMesh& mesh, const Real3& normal, double offset) {
  int count = 0;
  for (const Entry& entry : mesh.stencil) {
    const double from = dot(normal, mesh.cell[entry.row].place) - offset;
    const double to = from + dot(normal, mesh.step_of(entry));
    count += std::max(0, static_cast<int>(std::floor(std::max(from, to) - same_place) -
                                          std::floor(std::min(from, to) + same_place)));
  }
  return count;
}

CellSides find_cell_sides(const PeriodicMesh& mesh, const std::string& centred) {
  if (!centred.empty() && centred != "vertex" && centred != "cell")
    throw InputError("centred", unknown_choice("centring", centred, {"vertex", "cell"}));
  const auto is_with_first = [&](const CellPoint& point) {
    const Real3 step = point.place - mesh.cell.front().place;
    return point.lean == Real3{} &&
           std::all_of(step.begin(), step.end(), [](double x) { return is_on(x, 0); });
  };
  if (std::all_of(mesh.cell.begin(), mesh.cell.end(), is_with_first))
    return around_one_point(mesh, centred);
  if (!centred.empty())
    throw InputError(
        "centred", "is for meshes with one point in each cell, and this has several; leave it out");

  const auto diagonals = diagonal(mesh.stencil, static_cast<int>(mesh.cell.size()));
  CellSides sides;
  for (int axis = 0; axis < mesh.dimension(); ++axis) {
    double outermost = 0;
    for (int unknown = 0; unknown < mesh.points.size(); ++unknown)
      outermost = std::min(outermost, mesh.cells_of(unknown)[axis]);
    // Prefer the side that the fewest entries cross, then a side with no pressure unknown on it, as
    // in staggered schemes. Break ties by guessing: fewest points on the side, then alignment with
    // the boundary.
    struct Side {
      std::pair<int, int> evidence, hints;
      double place;
    };
    std::vector<Side> all;
    for (const double place : possible_sides(mesh, axis)) {
      Side& side = all.emplace_back(Side{{crossings(mesh, Lattice({}).side(axis), place), 0},
                                         {0, is_on(outermost, place) ? 0 : 1},
                                         place});
      for (std::size_t point = 0; point < mesh.cell.size(); ++point) {
        if (!is_on(mesh.cell[point].place[axis], place)) continue;
        side.evidence.second += diagonals[point] == 0 ? 1 : 0;
        ++side.hints.first;
      }
    }
    std::stable_sort(all.begin(), all.end(), [](const Side& a, const Side& b) {
      return std::tie(a.evidence, a.hints) < std::tie(b.evidence, b.hints);
    });
    // If entries cross every candidate and one gap between points is clearly best, the elements are
    // discontinuous, with no point on a side.
    auto gaps = all;
    std::erase_if(gaps, [](const Side& side) { return side.hints.first > 0; });
    if (all[0].evidence.first > 0 && mesh.names.size() == 1 && gaps.size() > 1 &&
        gaps[0].evidence < gaps[1].evidence)
      all = gaps;
    sides.places[axis].clear();
    for (const Side& side : all) {
      if (side.evidence.first == all.front().evidence.first)
        sides.places[axis].push_back(side.place);
    }
    sides.is_certain = sides.is_certain && all[0].evidence != all[1].evidence;
  }
  return sides;
}

}  // namespace lfakit::detail
