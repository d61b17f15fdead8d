#include "model/import/cells.hpp"

#include <algorithm>
#include <numeric>
#include <span>

#include "lfakit/error.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// The smallest step along the axis under which most rows repeat. If there is none, the smallest
/// under which the points do, so that a later check can say where the rows differ.
double period_along(int axis, const MeshPoints& points, const MeshRows& rows,
                    const std::vector<int>& interior) {
  constexpr std::size_t most_tried = 2000;
  constexpr std::ptrdiff_t most_steps = 34;
  const auto& ticks = points.ticks(axis);
  std::vector<bool> is_interior(points.size());
  for (const int unknown : interior) is_interior[unknown] = true;
  std::optional<double> of_points;
  for (std::ptrdiff_t steps = 1; steps <= std::min(most_steps, std::ssize(ticks) / 2); ++steps) {
    // Over as many periods as fit, which averages the rounding of the coordinates.
    const auto periods = (std::ssize(ticks) - 1) / steps;
    Real3 shift{};
    shift[axis] = (ticks[periods * steps] - ticks[0]) / static_cast<double>(periods);
    int tried = 0;
    int found = 0;
    int compared = 0;
    int alike = 0;
    for (const int unknown : std::span(interior).first(std::min(most_tried, interior.size()))) {
      const Real3 moved = points.position(unknown) + shift;
      if (moved[axis] > ticks.back()) continue;
      const auto other = points.find(points.field(unknown), moved);
      ++tried;
      found += other ? 1 : 0;
      if (!other || !is_interior[*other]) continue;
      ++compared;
      alike += rows.are_alike(unknown, *other, shift) ? 1 : 0;
    }
    if (found < 0.98 * tried || compared == 0) continue;
    if (alike >= 0.7 * compared) return shift[axis];
    if (!of_points) of_points = shift[axis];
  }
  if (of_points) return *of_points;
  if (std::ssize(ticks) < 12) throw_mesh_too_small();
  throw InputError("coordinates", std::string("the unknowns do not repeat along ") + "xyz"[axis] +
                                      ": the mesh is not uniform there");
}

/// Where a field has several points to a cell, a vertex is the one that couples the farthest. Else
/// the coordinate 0 is taken for a vertex if it is at an unknown or midway between two.
double corner_along(int axis, double size, const MeshPoints& points, const MeshRows& rows,
                    const std::vector<int>& interior) {
  const int first = interior.front();
  const double start = points.position(first)[axis];
  std::map<int, double> seen;
  bool several = false;
  int farthest = first;
  const auto reach = [&](int unknown) {
    return rows.reach(unknown, points.position(unknown))[axis];
  };
  for (const int unknown : interior) {
    throw_if_stopped();
    const double x = points.position(unknown)[axis];
    several = several ||
              std::abs(std::remainder(x - seen.try_emplace(points.field(unknown), x).first->second,
                                      size)) > 1e-3 * size;
    if (reach(unknown) > reach(farthest) + 1e-3 * size) farthest = unknown;
  }
  if (several) return points.position(farthest)[axis];
  return std::abs(std::remainder(start, size / 2)) < 1e-3 * size ? size * std::round(start / size)
                                                                 : start;
}

}  // namespace

void throw_mesh_too_small() {
  throw InputError("matrix",
                   "the mesh is too small to tell its interior from its boundary; assemble on at "
                   "least 8 cells along each axis");
}

std::vector<int> interior_unknowns(const MeshPoints& points, const MeshRows& rows) {
  const Real3 centre = points.centre();
  Real3 margin{};
  for (int unknown = 0; unknown < points.size(); ++unknown) {
    throw_if_stopped();
    if (!points.is_central(points.position(unknown))) continue;
    const Real3 reach = rows.reach(unknown, points.position(unknown));
    for (int axis = 0; axis < 3; ++axis) margin[axis] = std::max(margin[axis], reach[axis]);
  }
  std::vector<int> interior(points.size());
  std::iota(interior.begin(), interior.end(), 0);
  std::erase_if(interior,
                [&](int unknown) { return !points.is_inside(points.position(unknown), margin); });
  if (interior.size() < 2) throw_mesh_too_small();
  std::stable_sort(interior.begin(), interior.end(), [&](int a, int b) {
    throw_if_stopped();
    return length(points.position(a) - centre) < length(points.position(b) - centre);
  });
  return interior;
}

Cells find_cells(const MeshPoints& points, const MeshRows& rows, const std::vector<int>& interior,
                 const std::vector<double>& size) {
  if (!size.empty() && (std::ssize(size) != points.dimension ||
                        !std::all_of(size.begin(), size.end(),
                                     [](double x) { return x > 0 && std::isfinite(x); }))) {
    throw InputError("cell-size", "needs one positive number for each axis");
  }
  Cells cells;
  for (int axis = 0; axis < points.dimension; ++axis) {
    cells.size[axis] = size.empty() ? period_along(axis, points, rows, interior) : size[axis];
    cells.origin[axis] = corner_along(axis, cells.size[axis], points, rows, interior);
    if (cells.size[axis] < 1e-6 * (points.ticks(axis).back() - points.ticks(axis).front()))
      throw InputError("cell-size", "is far too small for this mesh");
  }
  return cells;
}

}  // namespace lfakit::detail
