#include "solvers/petsc/units.hpp"

#include "model/units.hpp"

namespace lfakit::detail::petsc {

UnitVectors::UnitVectors(const Level& level, const Partition& partition, Mat op)
    : equations(vector_for(op)), unknowns(vector_for(op)) {
  const Units units =
      natural_units(block_sizes(level.stencil, level.layout), level.layout.fields());
  const auto fill = [&](Vec vector, const std::vector<double>& of_field) {
    with_entries(vector, [&](std::span<double> entries) {
      partition.for_each([&](const Site& site, PetscInt place) {
        entries[place] = of_field[partition.grid().layout()[site.point].field];
      });
    });
  };
  fill(equations, units.equations);
  fill(unknowns, units.unknowns);
}

}  // namespace lfakit::detail::petsc
