#include "domain/saddle_rows.hpp"

namespace lfakit::detail {
namespace {

double diagonal_of(const Rows& rows, const Site& site) {
  for (const Entry& entry : *rows.at(site)) {
    if (on_diagonal(entry)) return entry.value;
  }
  return 0;
}

/// The rows and the columns of constraints, or of the other unknowns.
Rows block_of(const Rows& op, bool row, bool column) {
  return filtered_rows(op, [=, &layout = op.out->layout()](const Entry& entry) {
    return layout.is_constraint(entry.row) == row && layout.is_constraint(entry.column) == column;
  });
}

Rows b_d_inverse_of(const Rows& op) {
  return product_rows(block_of(op, true, false), inverse_diagonal_rows(op));
}

}  // namespace

SaddleRows::SaddleRows(const RelaxedRows& relaxed, const SaddleScheme& scheme) {
  const Rows& op = relaxed.matrix;
  const Grid& grid = *op.out;
  const Layout& layout = grid.layout();
  const Rows g = block_of(op, false, true);
  const Rows d_inverse = inverse_diagonal_rows(op);
  minus_c = block_of(op, true, true);
  b_d_inverse = b_d_inverse_of(op);
  b_d_inverse_g = product_rows(b_d_inverse, g);

  update = square_rows(grid, op.at.margin(), op.reach, [=, &layout](const Site& site) {
    if (layout.is_constraint(site.point)) return Stencil{{site.point, site.point, {}, 1}};
    const double reciprocal = diagonal_of(d_inverse, site);
    Stencil row = scheme.updates_velocity ? *g.at(site) : Stencil();
    for (Entry& entry : row) entry.value *= -reciprocal;
    row.push_back({site.point, site.point, {}, reciprocal});
    return row;
  });

  const Rows schur =
      relaxed.whole.out == &grid
          ? b_d_inverse_g
          : product_rows(b_d_inverse_of(relaxed.whole), block_of(relaxed.whole, false, true));
  const auto diagonals = [&layout, schur, c = minus_c](const Site& site) {
    Stencil row;
    if (layout.is_constraint(site.point)) {
      row = {{site.point, site.point, {}, diagonal_of(schur, site)},
             {site.point, site.point, {}, -diagonal_of(c, site)}};
    }
    return std::make_shared<const Stencil>(row);
  };
  schur_diagonals = {.out = &grid, .in = &grid, .at = {grid, b_d_inverse_g.at.margin(), diagonals}};
}

}  // namespace lfakit::detail
