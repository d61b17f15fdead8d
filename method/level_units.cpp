#include "method/level_units.hpp"

namespace lfakit::detail {
namespace {

Units natural_units_of_level(const LevelOperator& level) {
  return natural_units(block_sizes(level.stencil, level.layout), level.layout.fields());
}

void rescale(LevelOperator& level, const Units& units) {
  level.units = units;
  level.stencil = in_units(std::move(level.stencil), level.layout, units);
  for (Term& term : level.terms)
    term.entry.value *= units.equations[level.layout[term.entry.row].field] *
                        units.unknowns[level.layout[term.entry.column].field];
}

// K becomes E K U, where E scales the equations and U the unknowns. So R becomes E' R E^-1 and T
// becomes U^-1 T U', where E' and U' are the scalings of the coarse side.
void rescale(Transfers& transfers, const Layout& coarse, const Units& inner, const Layout& fine,
             const Units& outer) {
  for (Entry& entry : transfers.restriction)
    entry.value *=
        inner.equations[coarse[entry.row].field] / outer.equations[fine[entry.column].field];
  for (Entry& entry : transfers.prolongation)
    entry.value *=
        inner.unknowns[coarse[entry.row].field] / outer.unknowns[fine[entry.column].field];
}

void rescale(Relaxer& relaxer, const Layout& layout, const Units& units) {
  if (!relaxer.subspace) return;
  const Units inner = natural_units_of_level(relaxer.subspace->inner);
  rescale(relaxer.subspace->inner, inner);
  rescale(relaxer.subspace->transfers, relaxer.subspace->inner.layout, inner, layout, units);
}

}  // namespace

Units to_natural_units(Hierarchy& hierarchy) {
  Units units = natural_units_of_level(hierarchy.levels[0]);
  for (int index = 0; index < hierarchy.size(); ++index) {
    Level& level = hierarchy.levels[index];
    rescale(level, units);
    if (index + 1 < hierarchy.size())
      rescale(level.transfers, hierarchy.levels[index + 1].layout, units, level.layout, units);
    for (Relaxer& relaxer : level.relaxers) rescale(relaxer, level.layout, units);
  }
  return units;
}

}  // namespace lfakit::detail
