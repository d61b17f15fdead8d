#include "assembly/level_rows.hpp"

namespace lfakit::detail {

LevelRows::LevelRows(Hierarchy source, const Domain& domain,
                     const std::shared_ptr<const Distribution>& distribution)
    : hierarchy(std::move(source)), levels(hierarchy.size()) {
  for (int index = 0; index < hierarchy.size(); ++index)
    grids.emplace_back(hierarchy.levels[index], domain, Grid::Part{distribution, index});
  for (int index = 0; index < hierarchy.size(); ++index) {
    const Level& level = hierarchy.levels[index];
    if (level.is_galerkin) {
      const Matrices& fine = levels[index - 1];
      levels[index].op = galerkin_rows(*fine.restriction, fine.op, *fine.prolongation);
    } else {
      levels[index].op = discretized_rows(level, grids[index]);
    }
    if (level.transfers.restriction.empty()) continue;
    levels[index].restriction = restriction_rows(level.transfers, grids[index + 1], grids[index]);
    levels[index].prolongation = prolongation_rows(level.transfers, grids[index + 1], grids[index]);
  }
}

}  // namespace lfakit::detail
