#include "domain/step_rows.hpp"

#include <algorithm>
#include <map>
#include "method/incomplete_lu.hpp"

namespace lfakit::detail {

StepRows::StepRows(const Relaxer& relaxer, const Rows& level) : relaxed{level, level} {
  const Grid& outer = *level.out;
  if (relaxer.subspace) {
    const Grid& inner = keep({relaxer.subspace->inner, outer.domain(), outer.part()});
    restriction = restriction_rows(relaxer.subspace->transfers, inner, outer);
    prolongation = prolongation_rows(relaxer.subspace->transfers, inner, outer);
    relaxed.matrix = relaxed.whole = galerkin_rows(*restriction, level, *prolongation);
  }
  const auto width = relaxer.step.wall_width;
  if (!width) return;
  const Grid& band = keep(outer.band(*width));
  const Grid& inner_band = relaxer.subspace ? keep(relaxed.whole.out->band(*width)) : band;
  equations = rows_within(level, band, outer);
  relaxed.matrix = rows_within(relaxed.whole, inner_band, inner_band);
  if (restriction) restriction = rows_within(*restriction, inner_band, band);
  if (prolongation) prolongation = rows_within(*prolongation, band, inner_band);
}

const Grid& StepRows::keep(Grid grid) {
  return *grids_.emplace_back(std::make_shared<const Grid>(std::move(grid)));
}

Rows multiplier_rows(const StencilScheme& scheme, const RelaxedRows& relaxed) {
  const Grid& grid = *relaxed.matrix.out;
  LevelOperator given{grid.layout()};
  for (const Entry& entry : scheme.multiplier) given.terms.push_back({entry});
  return rows_within(discretized_rows(given, *relaxed.whole.out), grid, grid);
}

Rows splitting_rows(const Pass& pass, const Rows& rows, double share) {
  return square_rows(*rows.out, rows.at.margin(), rows.reach, [=](const Site& site) {
    Stencil row = *rows.at(site);
    for (Entry& entry : row)
      entry.value *= std::array{1.0, share, 0.0}[static_cast<int>(pass.relation(entry))];
    return row;
  });
}

std::vector<std::pair<Pass::Key, Site>> keyed_sites(const Pass& pass, const Grid& grid) {
  Index3 repeat{};
  for (int axis = 0; axis < 3; ++axis)
    repeat[axis] = grid.domain().is_periodic(axis) ? grid.size()[axis] : 0;
  std::vector<std::pair<Pass::Key, Site>> keyed;
  for (const Site& site : grid.free_sites())
    keyed.emplace_back(pass.wrapped_key(site, repeat), site);
  std::stable_sort(keyed.begin(), keyed.end(), [](const auto& a, const auto& b) {
    throw_if_stopped();
    return a.first < b.first;
  });
  return keyed;
}

std::vector<Site> sweep_order(const Pass& pass, const Grid& grid) {
  std::vector<Site> sites;
  for (const auto& keyed : keyed_sites(pass, grid)) sites.push_back(keyed.second);
  return sites;
}

Rows incomplete_rows(const IncompleteScheme& scheme, const Rows& rows) {
  const Grid& grid = *rows.out;
  Index3 across = ones;  // 0 along the periodic axes
  int margin = 0;
  for (int axis = 0; axis < grid.layout().dimension(); ++axis) {
    across[axis] = grid.domain().is_periodic(axis) ? 0 : 1;
    margin = std::max(margin, across[axis] * grid.size()[axis]);
  }
  auto sites = sweep_order(scheme.order, grid);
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
      matrix, grid.layout().parts(),
      elimination_order(scheme.order, sites, rows.reach, scheme.fill), scheme.fill,
      [&](int row) { return site_text(grid.layout(), sites[row]); });
  return square_rows(grid, margin, rows.reach * (scheme.fill + 1), [=](const Site& site) {
    Stencil row;
    for (const Entry& entry : row_of(factors, numbers.at(site)))
      row.push_back({site.point, sites[entry.column].point,
                     sites[entry.column].tile - site.tile + entry.offset, entry.value});
    return row;
  });
}

}  // namespace lfakit::detail
