#include "model/transfers/interpolation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfakit/error.hpp"
#include "model/stencil/complex_form.hpp"
#include "model/stencil/element.hpp"
#include "model/transfers/element_interpolation.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

/// Whether the points along an axis are all inside the cell, so that none is shared with the next.
bool is_staggered(const std::vector<double>& points) { return points.front() > position_tolerance; }

/// The degree, along one axis, of the polynomial through the points of a closed cell.
int degree_along(const Field& field, int axis) {
  const auto points = coordinates(field, axis);
  return static_cast<int>(points.size()) - (is_staggered(points) ? 1 : 0);
}

/// The points of an element in [0, 1): Gauss if it is discontinuous, else Gauss-Lobatto.
std::vector<double> element_points(int degree, bool staggered) {
  std::vector<double> points;
  if (staggered) {
    for (const QuadraturePoint& point : quadrature(2 * degree)) points.push_back(point.x);
  } else {
    points = gauss_lobatto_nodes(degree);
    points.pop_back();
  }
  return points;
}

/// The 1D basis function of the coarse point at `node_position`, evaluated at x. Both positions are
/// in coarse cells.
double shape_function(const std::vector<double>& points, Interpolation kind, double node_position,
                      double x) {
  const bool staggered = is_staggered(points);
  if (kind == Interpolation::constant && staggered && points.size() == 1) {
    return x >= 0 && x < 1 ? 1 : 0;
  }
  const int node = static_cast<int>(
      std::lower_bound(points.begin(), points.end(), node_position - position_tolerance) -
      points.begin());
  Basis basis{points, Interpolation::lagrange};
  if (kind == Interpolation::lagrange) {
    if (staggered) return x >= 0 && x < 1 ? basis.value(node, x) : 0;
    basis.nodes.push_back(1);
    if (x >= 0) return x < 1 ? basis.value(node, x) : 0;
    return node == 0 && x > -1 ? basis.value(basis.size() - 1, x + 1) : 0;
  }
  basis.kind = Interpolation::linear;
  basis.nodes.insert(basis.nodes.begin(), points.back() - 1);
  basis.nodes.push_back(points.front() + 1);
  return basis.value(node + 1, x);
}

/// The transposed interpolation of one field.
void add_interpolation(Stencil& stencil, const Layout& coarse, const Layout& fine, int field,
                       Interpolation kind, const Index3& ratio) {
  if (kind == Interpolation::from_operator) return;  // it is added level by level
  if (fine.parts() == 2) {
    Stencil real;
    add_interpolation(real, with_parts(coarse, 1), with_parts(fine, 1), field, kind, ratio);
    return append(stencil, real_form(real));
  }
  if (kind == Interpolation::simplex || kind == Interpolation::discontinuous)
    return append(stencil, element_interpolation(coarse, fine, field, kind, ratio));
  const Field& from = coarse.fields()[field];
  const std::array points{coordinates(from, 0), coordinates(from, 1), coordinates(from, 2)};
  if (points[0].size() * points[1].size() * points[2].size() != from.positions.size()) {
    throw InputError(fmt::format(
        "{}: the points of field '{}' do not form a tensor grid, so it needs a [[prolongation]] of "
        "its own, or `simplex` interpolation",
        from.origin, from.name));
  }
  const auto sites = fine.sites_within(field, -1 * to_real(ratio), 2 * to_real(ratio));
  for (int point = 0; point < coarse.size(); ++point) {
    if (coarse[point].field != field) continue;
    for (const Site& site : sites) {
      const Real3 x = fine.position(site) / ratio;
      double value = 1;
      for (int axis = 0; axis < fine.dimension() && value != 0; ++axis) {
        const double along =
            shape_function(points[axis], kind, coarse[point].position[axis], x[axis]);
        value *= std::abs(along) < 1e-13 ? 0 : along;
      }
      if (value != 0) stencil.push_back({point, site.point, site.tile, value});
    }
  }
}

}  // namespace

std::vector<Field> with_degree(const Layout& layout, int degree, const std::string& option) {
  std::vector<Field> fields = layout.fields();
  for (Field& field : fields) {
    int lowest = 0;  // a continuous element is at least linear
    int fine_degree = 0;
    for (int axis = 0; axis < layout.dimension(); ++axis) {
      if (!is_staggered(coordinates(field, axis))) lowest = 1;
      fine_degree = std::max(fine_degree, degree_along(field, axis));
    }
    if (field.prolongation != Interpolation::lagrange || fine_degree <= lowest) {
      throw InputError(option,
                       fmt::format("field '{}' is not a Lagrange element of degree {} or more; "
                                   "coarsen the mesh instead",
                                   field.name, lowest + 1));
    }
    if (degree < lowest || degree >= fine_degree) {
      throw InputError(
          option, fmt::format("must be from {} to {}, not {}", lowest, fine_degree - 1, degree));
    }
    std::array<std::vector<double>, 3> points{{{0}, {0}, {0}}};
    Index3 counts = ones;
    for (int axis = 0; axis < layout.dimension(); ++axis) {
      points[axis] = element_points(std::min(degree, degree_along(field, axis)),
                                    is_staggered(coordinates(field, axis)));
      counts[axis] = static_cast<int>(points[axis].size());
    }
    field.positions.clear();
    for (const Index3& at : box(counts))
      field.positions.push_back({points[0][at[0]], points[1][at[1]], points[2][at[2]]});
  }
  return fields;
}

Transfers make_transfers(const Transfers& given, bool weak_form, const Layout& coarse,
                         const Layout& fine, const Index3& ratio) {
  const bool has_given = !given.prolongation.empty() || !given.restriction.empty();
  if (has_given && (given.ratio != ratio || coarse.size() != fine.size())) {
    throw InputError("coarsening",
                     "the model's own transfers are for the coarsening that its file states; leave "
                     "out --coarsening and --coarse-degree");
  }
  Transfers transfers{ratio, {}, {}};
  for (int field = 0; field < std::ssize(coarse.fields()); ++field) {
    const auto of_field = [&](const Entry& entry) { return coarse[entry.row].field == field; };
    Stencil prolongation = filtered(given.prolongation, of_field);
    Stencil restriction = filtered(given.restriction, of_field);
    const Field& coarse_field = coarse.fields()[field];
    const bool transposes =
        !prolongation.empty() || coarse_field.restriction == coarse_field.prolongation;
    if (prolongation.empty()) {
      add_interpolation(prolongation, coarse, fine, field, coarse_field.prolongation, ratio);
    }
    if (restriction.empty()) {
      if (transposes) restriction = prolongation;
      if (!transposes)
        add_interpolation(restriction, coarse, fine, field, coarse_field.restriction, ratio);
      for (Entry& entry : restriction) entry.value /= weak_form ? 1 : volume(ratio);
    }
    transfers.prolongation.insert(transfers.prolongation.end(), prolongation.begin(),
                                  prolongation.end());
    transfers.restriction.insert(transfers.restriction.end(), restriction.begin(),
                                 restriction.end());
  }
  return transfers;
}

}  // namespace lfakit::detail
