#include "assembly/step_rows.hpp"

#include <algorithm>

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

}  // namespace lfakit::detail
