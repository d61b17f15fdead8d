#include "assembly/operand_rows.hpp"

#include <algorithm>
#include <map>

#include "method/expression/operand_stencils.hpp"
#include "method/schemes/incomplete_lu.hpp"
#include "model/stencil/centres.hpp"

namespace lfakit::detail {

OperandRows::OperandRows(const RelaxedRows& relaxed, const Units& units)
    : relaxed_(relaxed),
      points_(std::make_shared<const OperandPoints>(points_of(grid().layout(), units))) {
  if (is_band())
    whole_ = std::make_unique<OperandRows>(RelaxedRows{relaxed.whole, relaxed.whole}, units);
}

WeightedSum OperandRows::nonzero_terms(const WeightedSum& sum) {
  return detail::nonzero_terms(sum, [&](const Operand& operand) {
    return !has_row((*this)(operand), [](const Site&, const Stencil& row) { return !row.empty(); });
  });
}

Rows OperandRows::form(const RowWise& kind) {
  Rows source = (*this)(kind.source);
  if (kind.kind == RowWise::Kind::row_sum) source = rows_within(source, grid(), grid());
  return square_rows(grid(), source.at.margin(),
                     kind.kind == RowWise::Kind::general ? source.reach : 0,
                     [source, change = kind.change, points = points_](const Site& site) {
                       Stencil row = *source.at(site);
                       change(row, site.point, *points);
                       return row;
                     });
}

Rows OperandRows::form(const ProductDiagonal& kind) {
  OperandRows& whole = whole_ ? *whole_ : *this;
  const Rows left = whole(kind.left);
  const Rows right = whole(kind.right);
  const int margin =
      std::max({relaxed_.matrix.at.margin(), left.at.margin(), left.reach + right.at.margin()});
  return square_rows(grid(), margin, 0, [left, right, parts = points_->parts](const Site& site) {
    Stencil row;
    for (const Entry& out : *left.at(site)) {
      const Site middle = left.column(site, out);
      if (!right.out->is_free(middle)) continue;
      for (const Entry& back : *right.at(middle)) {
        const Entry entry{site.point, back.column, out.offset + back.offset,
                          out.value * back.value};
        if (is_central(entry, parts)) row.push_back(entry);
      }
    }
    return row;
  });
}

Rows OperandRows::form(const PatchInverse& kind) {
  const PatchRows rows = factored(kind);
  return rows.gather ? product_rows(rows.update, rows.square_gather()) : rows.update;
}

Rows OperandRows::form(const GivenStencil& kind) {
  LevelOperator given{grid().layout()};
  for (const Entry& entry : kind.scaled(*points_)) given.terms.push_back({entry});
  return rows_within(discretized_rows(given, *relaxed_.whole.out), grid(), grid());
}

// Along a periodic axis the factors are the limit of their recursion.
Rows OperandRows::form(const IncompleteFactors& kind) {
  const Rows& rows = (*this)(kind.source);
  const Grid& grid = *rows.out;
  Index3 across = ones;  // 0 along the periodic axes
  int margin = 0;
  for (int axis = 0; axis < grid.layout().dimension(); ++axis) {
    across[axis] = grid.domain().is_periodic(axis) ? 0 : 1;
    margin = std::max(margin, across[axis] * grid.size()[axis]);
  }
  auto sites = sweep_order(kind.order, grid);
  std::erase_if(sites, [&](const Site& site) { return site.tile * across != site.tile; });
  std::map<Site, int> numbers;
  for (const Site& site : sites) numbers.emplace(site, numbers.size());
  Stencil matrix;
  for (const Site& site : sites) {
    for (const Entry& entry : *rows.at(site)) {
      const auto column = numbers.find({entry.column, (site.tile + entry.offset) * across});
      if (column != numbers.end())
        matrix.push_back(
            {numbers.at(site), column->second, entry.offset * (ones - across), entry.value});
    }
  }
  const Stencil factors = incomplete_factors(
      matrix, grid.layout().parts(), elimination_order(kind.order, sites, rows.reach, kind.fill),
      kind.fill, [&](int row) { return site_text(grid.layout(), sites[row]); });
  return square_rows(grid, margin, rows.reach * (kind.fill + 1), [=](const Site& site) {
    Stencil row;
    for (const Entry& entry : row_of(factors, numbers.at(site)))
      row.push_back({site.point, sites[entry.column].point,
                     sites[entry.column].tile - site.tile + entry.offset, entry.value});
    return row;
  });
}

}  // namespace lfakit::detail
