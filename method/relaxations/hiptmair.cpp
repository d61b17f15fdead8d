// A sweep on the edges, then a sweep on the gradients of nodal functions, which lie in the null
// space of the curl (Hiptmair, 1998). Omega enters as in SOR.
#include <algorithm>
#include <cmath>
#include "method/relaxations/relatives.hpp"
#include "model/stencil/centres.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

/// If the position is the midpoint of an edge, the axis of that edge.
std::optional<int> edge_axis(const Real3& position) {
  for (int axis = 0; axis < 3; ++axis) {
    Real3 middle{};
    middle[axis] = 0.5;
    if (length(position - middle) < position_tolerance) return axis;
  }
  return {};
}

std::optional<std::string> edges_alone(const Layout& cell) {
  std::vector<std::optional<int>> axes;
  for (int point = 0; point < cell.size(); point += cell.parts())
    axes.push_back(edge_axis(cell[point].position));
  std::sort(axes.begin(), axes.end());
  if (axes == std::vector<std::optional<int>>{0, 1, 2} ||
      (cell.dimension() == 2 && axes == std::vector<std::optional<int>>{0, 1}))
    return {};
  return "one unknown in the middle of each edge of a square or cube, and no other; in a method "
         "file, a step can go `through` a gradient of your own";
}

/// G^T for the discrete gradient G, whose entries along each axis are +-`sizes`. The rows are the
/// nodes, numbered as in the layout `all`.
Stencil transposed_gradient(const Layout& all, const Layout& edges, const Real3& sizes) {
  const Layout cell = edges.untiled();
  Stencil stencil;
  for (int node = 0; node < all.size(); ++node) {
    for (int kind = node % all.parts(); kind < cell.size() && all[node].kind >= cell.size();
         kind += all.parts()) {
      const int axis = edge_axis(cell[kind].position).value();
      for (const int back : {0, 1}) {
        Index3 at = all[node].cell;
        at[axis] -= back;
        const Site edge = edges.site(kind, at);
        stencil.push_back({node, edge.point, edge.tile, back == 1 ? sizes[axis] : -sizes[axis]});
      }
    }
  }
  return merged(std::move(stencil));
}

/// Edge unknowns may be line integrals or tangential values, with either orientation. Of these
/// candidates, the true gradient is curl-free, and so has the least energy.
Stencil gradient_of_least_energy(const Layout& all, const GridUnknowns& on) {
  const auto diagonals = centre_sizes(on.stencil, on.layout);
  Stencil best;
  double least = INFINITY;
  for (const Real3& sizes :
       {Real3{1, 1, 1}, Real3{1, on.sides[0] / on.sides[1], on.sides[0] / on.sides[2]}}) {
    for (const Index3& flips : box({1, 2, all.dimension() - 1})) {
      const Stencil candidate =
          transposed_gradient(all, on.layout, sizes * to_real(ones - flips - flips));
      double scale = 0;
      double energy = 0;
      for (const Entry& entry : candidate)
        scale += entry.value * entry.value * diagonals[entry.column];
      for (const double size :
           centre_sizes(galerkin({ones, candidate, candidate}, on.stencil), all))
        energy += size / scale;
      if (!(energy < (1 - 1e-9) * least)) continue;
      least = energy;
      best = candidate;
    }
  }
  if (least == 0)
    throw InputError("relax", "hiptmair needs a mass term: this operator takes gradients to zero");
  return best;
}

// With T = [I G], this is Gauss-Seidel on T^T K T, edges first.
Transformed edges_then_nodes(const Settings& settings, const Relaxed& relaxed) {
  const GridUnknowns& on = relaxed.grid();
  std::vector<Field> fields = on.layout.fields();
  fields.push_back(
      {.name = "nodes", .wall = fields.front().wall, .is_complex = fields.front().is_complex});
  const Layout all(on.layout.dimension(), fields, on.layout.tile());
  Stencil embedding = gradient_of_least_energy(all, on);
  for (int point = 0; point < on.layout.size(); ++point)
    embedding.push_back(
        {all.site(on.layout[point].kind, on.layout[point].cell).point, point, {}, 1});
  embedding = merged(std::move(embedding));
  SweepOrder order = spelled_out(on.model.sweep, on.layout);
  order.stages.push_back(*std::max_element(order.stages.begin(), order.stages.end()) + 1);
  order.turns.push_back(0);
  order.places.emplace_back();
  return {all,
          {ones, embedding, embedding},
          sor_scheme(relaxed, in_direction(point_pass(all, order), settings))};
}

}  // namespace

RelaxationKind hiptmair_kind() {
  return {.name = "hiptmair",
          .options = {direction_option()},
          .divides_by_diagonal = true,
          .needs_grid = true,
          .needs = [](const Settings&, int) { return Needs{.stored_rows = true}; },
          .transformed = edges_then_nodes,
          .unmet_need = edges_alone};
}

}  // namespace lfakit::detail
