#include "lfa/model/interpolation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lfa/model/element.hpp"
#include "lfakit/error.hpp"

namespace lfakit::detail {
namespace {

/// Along one axis, the coarse function of the point at `own`, at x; both in coarse cells.
double shape_function(const std::vector<double>& points, Interpolation kind, double own, double x) {
  const bool staggered = points.front() > position_tolerance;
  if (kind == Interpolation::constant && staggered && points.size() == 1) {
    return x >= 0 && x < 1 ? 1 : 0;
  }
  const int node = static_cast<int>(
      std::lower_bound(points.begin(), points.end(), own - position_tolerance) - points.begin());
  Basis basis{points, Interpolation::lagrange};
  if (kind == Interpolation::lagrange && !staggered) {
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
  const Field& from = coarse.fields()[field];
  const std::array points{coordinates(from, 0), coordinates(from, 1), coordinates(from, 2)};
  if (points[0].size() * points[1].size() * points[2].size() != from.positions.size()) {
    throw InputError(fmt::format(
        "{}: the points of field '{}' do not form a tensor grid, so it needs a [[prolongation]] of "
        "its own",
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

std::vector<Field> with_degree(const Layout& layout, int degree) {
  std::vector<Field> fields = layout.fields();
  for (Field& field : fields) {
    const int own = static_cast<int>(coordinates(field, 0).size());
    if (field.prolongation != Interpolation::lagrange || own < 2) {
      throw InputError("coarse-degree",
                       fmt::format("field '{}' is not a Lagrange element of degree 2 or more; "
                                   "coarsen the mesh instead",
                                   field.name));
    }
    if (degree < 1 || degree >= own) {
      throw InputError("coarse-degree",
                       fmt::format("must be from 1 to {}, not {}", own - 1, degree));
    }
    field.positions =
        element_field("", layout.dimension(), {gauss_lobatto_nodes(degree)}).positions;
  }
  return fields;
}

Transfers make_transfers(const ModelData& model, const Layout& coarse, const Layout& fine,
                         const Index3& ratio) {
  const Transfers& own = model.own_transfers;
  const bool has_own = !own.prolongation.empty() || !own.restriction.empty();
  if (has_own && (own.ratio != ratio || coarse.size() != fine.size())) {
    throw InputError("coarsening",
                     "the model's own transfers are for the coarsening that its file states; leave "
                     "out --coarsening and --coarse-degree");
  }
  Transfers transfers{ratio, {}, {}};
  for (int field = 0; field < std::ssize(coarse.fields()); ++field) {
    const auto of_field = [&](const Entry& entry) { return coarse[entry.row].field == field; };
    Stencil prolongation = filtered(own.prolongation, of_field);
    Stencil restriction = filtered(own.restriction, of_field);
    const Field& about = coarse.fields()[field];
    const bool transposes = !prolongation.empty() || about.restriction == about.prolongation;
    if (prolongation.empty()) {
      add_interpolation(prolongation, coarse, fine, field, about.prolongation, ratio);
    }
    if (restriction.empty()) {
      if (transposes) restriction = prolongation;
      if (!transposes)
        add_interpolation(restriction, coarse, fine, field, about.restriction, ratio);
      for (Entry& entry : restriction) entry.value /= model.weak_form ? 1 : volume(ratio);
    }
    transfers.prolongation.insert(transfers.prolongation.end(), prolongation.begin(),
                                  prolongation.end());
    transfers.restriction.insert(transfers.restriction.end(), restriction.begin(),
                                 restriction.end());
  }
  return transfers;
}

}  // namespace lfakit::detail
