#include "model/import/lattice.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <functional>
#include <span>
#include "lfakit/error.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// Tests whether one unknown is a translate of another.
using Likeness = std::function<bool(int, int)>;

/// Whether at least `share` of a sample of central unknowns have a match one step forward or back.
bool is_period(const MeshPoints& points, const Real3& step, const Likeness& are_alike,
               double share) {
  const auto sample =
      std::span(points.central()).first(std::min<std::size_t>(points.central().size(), 200));
  const auto has_match = [&](int unknown, const Real3& shift) {
    const auto first = points.find(points.field(unknown), points.position(unknown) + shift);
    const auto there = first ? points.all_at_point(*first) : std::vector<int>();
    return std::any_of(there.begin(), there.end(),
                       [&](int other) { return are_alike(unknown, other); });
  };
  double allowed = (1 - share) * static_cast<double>(sample.size());
  return std::all_of(sample.begin(), sample.end(), [&](int unknown) {
    return has_match(unknown, step) || has_match(unknown, -1 * step) || --allowed >= 0;
  });
}

bool points_repeat(const MeshPoints& points, const Real3& step) {
  return is_period(
      points, step, [](int, int) { return true; }, 0.98);
}

/// Averages the step over as many repeats as fit in the mesh, to reduce rounding in the
/// coordinates.
Real3 refined(const MeshPoints& points, Real3 step) {
  std::array<int, 2> ends{points.central().front(), points.central().front()};
  int steps = 0;
  for (const int end : {0, 1}) {
    while (const auto next = points.find(points.field(ends[end]),
                                         points.position(ends[end]) + (2 * end - 1) * step)) {
      if (*next == points.first_at_point(ends[end]) || steps == points.size()) break;
      ends[end] = *next;
      step = (1.0 / ++steps) * (points.position(ends[1]) - points.position(ends[0]));
    }
  }
  for (double& part : step)
    part = std::abs(part) * std::max(steps, 1) < points.tolerance() ? 0 : part;
  return step;
}

/// The component of a step orthogonal to an orthonormal basis.
Real3 orthogonal_part(Real3 step, std::span<const Real3> basis) {
  for (const Real3& unit : basis) step = step - dot(step, unit) * unit;
  return step;
}

struct Periods {
  std::vector<Real3> steps{};  ///< the shortest period in each of several directions
  std::vector<Real3> span{};   ///< an orthonormal basis of their span
};

Periods find_periods(const MeshPoints& points, const std::function<bool(const Real3&)>& repeats) {
  // Per dimension of the span; a cube has 26 neighbours, in 13 directions.
  constexpr int most_directions = 13;
  constexpr int most_tried = 3000;  // enough for the points of two cells of degree 5 in 3D
  const int centre = points.central().front();
  std::vector<Real3> candidates;
  for (int other = 0; other < points.size(); ++other) {
    const Real3 step = points.position(other) - points.position(centre);
    if (points.field(other) == points.field(centre) && points.first_at_point(other) == other &&
        max_norm(step) > points.tolerance() && max_norm(step) < 0.51)
      candidates.push_back(step);
  }
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Real3& a, const Real3& b) { return dot(a, a) < dot(b, b); });

  Periods periods;
  int directions = 0;
  int tried = 0;
  for (const Real3& step : candidates) {
    throw_if_stopped();
    const auto is_parallel = [&](const Real3& other) {
      return length(cross(step, other)) < points.tolerance() * length(other);
    };
    const bool widens = length(orthogonal_part(step, periods.span)) > points.tolerance();
    const bool is_along_axis = std::count_if(step.begin(), step.end(), [&](double x) {
                                 return std::abs(x) > points.tolerance();
                               }) == 1;
    if (!(widens || is_along_axis || directions < most_directions) ||
        std::any_of(periods.steps.begin(), periods.steps.end(), is_parallel))
      continue;
    if (++tried > most_tried) break;
    if (!repeats(step)) continue;
    const Real3 rest =
        orthogonal_part(periods.steps.emplace_back(refined(points, step)), periods.span);
    if (widens) periods.span.push_back((1 / length(rest)) * rest);
    directions = widens ? 1 : directions + 1;
  }
  return periods;
}

/// The farthest points in many directions.
std::vector<Real3> mesh_corners(const MeshPoints& points) {
  std::vector<Real3> corners;
  for (const Index3& direction :
       box(on_axes(points.dimension(), -1, 0), on_axes(points.dimension(), 1, 0))) {
    throw_if_stopped();
    const Real3 tilted =
        to_real(direction) +
        0.01 * Real3{1.0 * direction[1], 1.0 * (direction[2] - direction[0]), -1.0 * direction[1]};
    Real3& corner = corners.emplace_back(points.position(0));
    for (int unknown = 1; unknown < points.size(); ++unknown) {
      if (dot(points.position(unknown), tilted) > dot(corner, tilted))
        corner = points.position(unknown);
    }
  }
  return corners;
}

/// Orders and orients the sides so that side k is as close as possible to axis k.
Lattice along_axes(std::vector<Real3> sides) {
  std::sort(sides.begin(), sides.end());
  std::vector<Real3> best;
  double closest = -1;
  do {
    double closeness = 1;
    for (std::size_t axis = 0; axis < sides.size(); ++axis)
      closeness *= std::abs(sides[axis][axis]);
    if (closeness > closest) best = sides;
    closest = std::max(closest, closeness);
  } while (std::next_permutation(sides.begin(), sides.end()));
  for (std::size_t axis = 0; axis < best.size(); ++axis)
    best[axis] = (best[axis][axis] < 0 ? -1 : 1) * best[axis];
  return Lattice(best);
}

/// Chooses from `steps` the cell sides that give the mesh the smallest bounding parallelepiped.
Lattice tightest(const MeshPoints& points, const std::vector<Real3>& steps) {
  const int dimension = points.dimension();
  const auto corners = mesh_corners(points);
  std::vector<Real3> best;
  double least = INFINITY;
  for (const Index3& pick : box(on_axes(dimension, static_cast<int>(steps.size()), 1))) {
    if (!std::is_sorted(pick.begin(), pick.begin() + dimension, std::less_equal())) continue;
    std::vector<Real3> sides(dimension);
    double min_volume = 1e-3;
    for (int axis = 0; axis < dimension; ++axis)
      min_volume *= length(sides[axis] = steps[pick[axis]]);
    const Lattice lattice(sides);
    if (lattice.cell_volume() < min_volume) continue;
    // Penalties: a cell twice as large must shrink the bounding volume by 7%, and a sheared cell by
    // 5%.
    double size =
        std::pow(lattice.cell_volume(), 1.1) * (along_axes(sides).is_sheared() ? 1.05 : 1);
    for (int axis = 0; axis < dimension; ++axis) {
      const auto along = [&](const Real3& x) { return lattice.in_cells(x)[axis]; };
      const auto [low, high] =
          std::minmax_element(corners.begin(), corners.end(),
                              [&](const Real3& a, const Real3& b) { return along(a) < along(b); });
      size *= along(*high - *low);
    }
    if (size < 0.999 * least) best = sides;
    least = std::min(least, size);
  }
  if (best.empty()) throw_not_uniform(dimension - 1);
  return along_axes(best);
}

}  // namespace

Lattice::Lattice(const std::vector<Real3>& sides) {
  std::copy(sides.begin(), sides.end(), sides_.begin());
  determinant_ = dot(sides_[0], cross(sides_[1], sides_[2]));
  for (int axis = 0; axis < 3 && determinant_ != 0; ++axis)
    duals_[axis] = (1 / determinant_) * cross(sides_[(axis + 1) % 3], sides_[(axis + 2) % 3]);
}

bool Lattice::is_sheared() const {
  return std::any_of(sides_.begin(), sides_.end(), [](const Real3& side) {
    return std::count(side.begin(), side.end(), 0.0) < 2;
  });
}

void throw_not_uniform(int axis, const std::string& place) {
  throw InputError("coordinates",
                   fmt::format("the unknowns do not repeat along {}{}: the mesh is not uniform "
                               "there, or the coordinates have too few digits. `validate`, `tune` "
                               "and `solve` take the --matrix of any mesh",
                               "xyz"[axis], place));
}

Lattice find_lattice(const MeshPoints& points, const MeshRows& rows, Signs signs) {
  Periods periods;
  for (const bool by_rows : {true, false}) {
    periods = find_periods(points, [&](const Real3& step) {
      return points_repeat(points, step) &&
             (!by_rows ||
              is_period(
                  points, step, [&](int a, int b) { return rows.are_alike(a, b, signs); }, 0.7));
    });
    if (std::ssize(periods.span) == points.dimension()) return tightest(points, periods.steps);
  }
  if (points.size() < std::pow(7, points.dimension())) throw_mesh_too_small();
  const auto missed = [&](int axis) {
    return length(orthogonal_part(Lattice({}).side(axis), periods.span));
  };
  int worst = 0;
  for (int axis = 1; axis < points.dimension(); ++axis)
    worst = missed(axis) > missed(worst) ? axis : worst;
  throw_not_uniform(worst);
}

Lattice given_lattice(const MeshPoints& points, const std::vector<double>& size) {
  if (std::ssize(size) != points.dimension() ||
      !std::all_of(size.begin(), size.end(), [](double x) { return x > 0 && std::isfinite(x); }))
    throw InputError("cell-size", "needs one positive number for each axis");
  std::vector<Real3> sides(size.size());
  for (int axis = 0; axis < points.dimension(); ++axis) {
    sides[axis][axis] = size[axis] / points.extent(axis);
    if (sides[axis][axis] < 2 * points.tolerance())
      throw InputError("cell-size", "is far too small for this mesh");
    if (!points_repeat(points, sides[axis]))
      throw InputError("cell-size", fmt::format("the unknowns do not repeat after {} along {}",
                                                size[axis], "xyz"[axis]));
    sides[axis] = refined(points, sides[axis]);
  }
  return Lattice(sides);
}

}  // namespace lfakit::detail
