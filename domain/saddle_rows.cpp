#include "domain/saddle_rows.hpp"
#include "domain/patch_rows.hpp"
#include "model/centres.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

double diagonal_of(const Rows& rows, const Site& site) {
  for (const Entry& entry : *rows.at(site)) {
    if (on_diagonal(entry)) return entry.value;
  }
  return 0;
}

/// Of the product a b.
double diagonal_of(const Rows& a, const Rows& b, const Site& site) {
  double sum = 0;
  for (const Entry& out : *a.at(site)) {
    const Site middle = a.column(site, out);
    if (!b.out->is_free(middle)) continue;
    for (const Entry& back : *b.at(middle)) {
      if (back.column == site.point && out.offset + back.offset == Index3{})
        sum += out.value * back.value;
    }
  }
  return sum;
}

/// The rows and the columns of constraints, or of the other unknowns.
Rows block_of(const Rows& op, bool row, bool column) {
  return filtered_rows(op, [=, &layout = op.out->layout()](const Entry& entry) {
    return layout.is_constraint(entry.row) == row && layout.is_constraint(entry.column) == column;
  });
}

Rows velocity_rows(const Rows& op) {
  return square_rows(*op.out, op.at.margin(), op.reach, [op](const Site& site) {
    const Layout& layout = op.out->layout();
    return layout.is_constraint(site.point) ? Stencil{{site.point, site.point, {}, 1}}
                                            : velocity_operator(*op.at(site), layout);
  });
}

/// D^-1, or the stencil that stands for it.
Rows velocity_inverse(const SaddleScheme& scheme, const RelaxedRows& relaxed) {
  const Rows a = block_of(relaxed.matrix, false, false);
  if (!scheme.velocity || scheme.is_nested()) return inverse_diagonal_rows(a);
  if (const auto* given = std::get_if<StencilScheme>(&*scheme.velocity))
    return multiplier_rows(*given, relaxed);
  return patch_rows(std::get<PatchScheme>(*scheme.velocity).stages.front(), a).update;
}

}  // namespace

SaddleRows SaddleRows::centred() const {
  SaddleRows own = *this;
  for (Rows* rows : {&own.b_d_inverse_g, &own.minus_c})
    *rows = filtered_rows(*rows, [parts = b.out->layout().parts()](const Entry& entry) {
      return is_central(entry, parts);
    });
  return own;
}

SaddleRows::SaddleRows(const RelaxedRows& relaxed, const SaddleScheme& scheme)
    : b(block_of(relaxed.matrix, true, false)),
      g(block_of(relaxed.matrix, false, true)),
      d_inverse(velocity_inverse(scheme, relaxed)),
      velocity{velocity_rows(relaxed.matrix), velocity_rows(relaxed.whole)},
      b_d_inverse(product_rows(b, d_inverse)),
      b_d_inverse_g(product_rows(b_d_inverse, g)),
      minus_c(block_of(relaxed.matrix, true, true)) {
  const Grid& grid = *relaxed.matrix.out;
  const Layout& layout = grid.layout();
  const Rows d_inverse_g = product_rows(d_inverse, g);
  update = square_rows(grid, d_inverse_g.at.margin(), d_inverse_g.reach,
                       [d_inverse_g, inverse = d_inverse, with_g = scheme.updates_velocity,
                        &layout](const Site& site) {
                         if (layout.is_constraint(site.point))
                           return Stencil{{site.point, site.point, {}, 1}};
                         Stencil row = with_g ? *d_inverse_g.at(site) : Stencil();
                         for (Entry& entry : row) entry.value = -entry.value;
                         append(row, *inverse.at(site));
                         return row;
                       });
  const Rows& whole = relaxed.whole;
  const bool is_whole = whole.out == &grid;
  const Rows left = is_whole ? b_d_inverse
                             : product_rows(block_of(whole, true, false),
                                            velocity_inverse(scheme, {whole, whole}));
  const Rows right = is_whole ? g : block_of(whole, false, true);
  const auto diagonals = [&layout, left, right, c = minus_c](const Site& site) {
    Stencil row;
    if (layout.is_constraint(site.point)) {
      row = {{site.point, site.point, {}, diagonal_of(left, right, site)},
             {site.point, site.point, {}, -diagonal_of(c, site)}};
    }
    return std::make_shared<const Stencil>(row);
  };
  schur_diagonals = {.out = &grid, .in = &grid, .at = {grid, b_d_inverse_g.at.margin(), diagonals}};
}

}  // namespace lfakit::detail
