#include "domain/step_rows.hpp"

#include <algorithm>

namespace lfakit::detail {

StepRows::StepRows(const Relaxer& relaxer, const Rows& level) : relaxed{level, level} {
  const Grid& outer = *level.out;
  if (relaxer.subspace) {
    const Grid& inner = keep({relaxer.subspace->inner, outer.domain()});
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

Rows splitting_rows(const SplittingScheme::Pass& pass, const Rows& rows, double share) {
  return square_rows(*rows.out, rows.at.margin(), rows.reach, [=](const Site& site) {
    Stencil row = *rows.at(site);
    for (Entry& entry : row) {
      if (!on_diagonal(entry))
        entry.value *= SplittingScheme::keeps(pass, rows.out->layout(), entry) ? share : 0;
    }
    return row;
  });
}

std::vector<Site> sweep_order(const SplittingScheme::Pass& pass, const Grid& grid) {
  auto sites = grid.free_sites();
  std::stable_sort(sites.begin(), sites.end(), [&](const Site& a, const Site& b) {
    throw_if_stopped();
    return pass.order.precedes(grid.layout(), a, b);
  });
  if (pass.kind == SplittingScheme::Pass::Kind::backward) std::reverse(sites.begin(), sites.end());
  return sites;
}

}  // namespace lfakit::detail
