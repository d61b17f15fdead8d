#include "method/expression/operand_stencils.hpp"

#include "method/schemes/incomplete_lu.hpp"
#include "method/schemes/patches.hpp"
#include "model/stencil/centres.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

OperandPoints points_of(const Layout& layout, const Units& units) {
  OperandPoints points{layout.parts()};
  for (int point = 0; point < layout.size(); ++point) {
    points.roles.push_back(layout.is_constraint(point) ? Role::constraint : Role::primal);
    if (units.equations.empty()) continue;
    points.row_scales.push_back(units.equations[layout[point].field]);
    points.column_scales.push_back(units.unknowns[layout[point].field]);
  }
  return points;
}

Stencil OperandStencils::form(const RowWise& kind) {
  const Stencil& source = (*this)(kind.source);
  Stencil result;
  for (int point = 0; point < layout_.size(); ++point) {
    const auto entries = row_of(source, point);
    Stencil row(entries.begin(), entries.end());
    kind.change(row, point, points_);
    append(result, row);
  }
  return result;
}

Stencil OperandStencils::form(const ProductDiagonal& kind) {
  return centres(form(Product{kind.left, kind.right}), layout_.parts());
}

Stencil OperandStencils::form(const PatchInverse& kind) {
  const Stencil& source = (*this)(kind.source);
  std::vector<int> multiplicity(layout_.size());
  for (const Patch& patch : kind.patches) {
    for (const Site& site : patch) ++multiplicity[site.point];
  }
  Stencil sum;
  for (const Patch& patch : kind.patches) {
    throw_if_stopped();
    const Blocks inverse =
        patch_inverse(patch, [&](const Site& site) { return row_of(source, site.point); });
    for (int i = 0; i < inverse.rows(); ++i) {
      for (int j = 0; j < inverse.rows(); ++j) {
        sum.push_back({patch[i].point, patch[j].point, patch[j].tile - patch[i].tile,
                       inverse[i][j] / multiplicity[patch[i].point]});
      }
    }
  }
  return merged(std::move(sum));
}

Stencil OperandStencils::form(const IncompleteFactors& kind) {
  const Stencil& source = (*this)(kind.source);
  std::vector<Site> sites(layout_.size());
  for (int point = 0; point < layout_.size(); ++point) sites[point].point = point;
  return incomplete_factors(source, layout_.parts(),
                            elimination_order(kind.order, sites, reach(source), kind.fill),
                            kind.fill, [&](int row) { return site_text(layout_, {row}); });
}

}  // namespace lfakit::detail
