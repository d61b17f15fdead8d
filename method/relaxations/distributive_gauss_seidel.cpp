// A sweep on the velocities, then a sweep on the constraints that leaves the momentum residuals
// unchanged (Brandt and Dinar, 1979). Omega scales the whole correction.
#include <algorithm>
#include "method/expression/operand_stencils.hpp"
#include "method/relaxations/relatives.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

std::optional<std::string> one_point_each(const Layout& cell) {
  const auto& fields = cell.fields();
  if (std::all_of(fields.begin(), fields.end(),
                  [](const Field& field) { return field.positions.size() == 1; }))
    return {};
  return "one point of each field in a cell, to carry the velocity's operator over to the "
         "pressure; in a method file, a step can go `through` a distribution of your own";
}

/// The pressure block of T: -D^-1 A, averaged over the velocity components and placed on the points
/// of each constraint field.
Stencil pressure_distribution(const Layout& layout, const Stencil& scaled) {
  const auto& fields = layout.fields();
  const double velocities = static_cast<double>(std::count_if(
      fields.begin(), fields.end(), [](const Field& field) { return !field.constraint; }));
  const int parts = layout.parts();
  Stencil stencil;
  for (const Entry& entry : saddle_block(scaled, layout, false, false)) {
    const Layout::Point& row = layout[entry.row];
    const Layout::Point& column = layout[entry.column];
    for (int field = 0; field < std::ssize(fields) && row.field == column.field; ++field) {
      if (!fields[field].constraint) continue;
      const Site to = layout.site(parts * field + entry.column % parts,
                                  column.cell + layout.tile() * entry.offset);
      stencil.push_back({layout.site(parts * field + entry.row % parts, row.cell).point, to.point,
                         to.tile, -entry.value / velocities});
    }
  }
  return stencil;
}

}  // namespace

// T = [I, D^-1 G; 0, -D^-1 A]. Where A commutes with the gradient, K T is block triangular.
Transformed distributive_system(const Relaxed& on, bool is_sequential) {
  const Layout& layout = on.grid().layout;
  const Operand a = block_of(on.matrix, Role::primal, Role::primal);
  const Stencil scaled =
      OperandStencils(layout, on.grid().stencil)(inverse_diagonal_of(a) * on.matrix);
  const Stencil identity = diagonal_stencil(std::vector(layout.size(), 1.0));
  Stencil distribution = saddle_block(identity, layout, false, false);
  append(distribution, saddle_block(scaled, layout, false, true));
  append(distribution, pressure_distribution(layout, scaled));

  Pass pass = on.unknowns.pass(Group::unknown);
  pass.is_sequential = is_sequential;
  for (int point = 0; point < layout.size(); ++point)
    pass.places[point].stage = layout.is_constraint(point) ? 1 : 0;
  return {layout, {ones, identity, transposed_stencil(distribution)}, damped_scheme(on, {pass})};
}

RelaxationKind distributive_gauss_seidel_kind() {
  return {.name = "distributive-gauss-seidel",
          .alias = "dgs",
          .divides_by_diagonal = true,
          .constraints = RelaxationKind::Constraints::needed,
          .needs_grid = true,
          .needs = [](const Settings&, int) { return Needs{.stored_rows = true}; },
          .transformed = [](const Settings&,
                            const Relaxed& on) { return distributive_system(on, true); },
          .unmet_need = one_point_each};
}

}  // namespace lfakit::detail
