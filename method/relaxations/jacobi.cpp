// Each unknown by itself.
#include "method/patches.hpp"
#include "method/relaxation.hpp"

namespace lfakit::detail {
namespace {

std::vector<Patch> point_patches(const Layout& cell) {
  std::vector<Patch> patches(cell.size() / cell.parts());
  for (int point = 0; point < cell.size(); ++point)
    patches[point / cell.parts()].push_back({point});
  return patches;
}

}  // namespace

RelaxationKind jacobi_kind() {
  return {.name = "jacobi",
          .divides_by_diagonal = true,
          .on_matrices = RelaxationKind::OnMatrices::single_unknowns,
          .scheme = [](const Settings&, const Relaxed& on) -> Scheme {
            return in_every_cell(point_patches(on.layout.untiled()), on.layout);
          }};
}

}  // namespace lfakit::detail
