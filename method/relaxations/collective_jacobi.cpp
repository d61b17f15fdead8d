// Jacobi on all the unknowns at one point together.
#include "method/patches.hpp"
#include "method/relaxation.hpp"

namespace lfakit::detail {
namespace {

std::vector<Patch> collective_patches(const Layout& cell) {
  std::vector<Patch> patches;
  for (int point = 0; point < cell.size(); ++point) {
    Patch patch = unknowns_within(cell, cell[point].position, cell[point].position, true);
    if (patch.front().point == point) patches.push_back(std::move(patch));
  }
  return patches;
}

}  // namespace

RelaxationKind collective_jacobi_kind() {
  return {.name = "collective-jacobi",
          .on_matrices = RelaxationKind::OnMatrices::one_of_each_field,
          .scheme = [](const Settings&, const Relaxed& on) -> Scheme {
            return in_every_cell(collective_patches(on.layout.untiled()), on.layout);
          }};
}

}  // namespace lfakit::detail
