// Block Jacobi on the blocks with even index sums, then on the others.

#include "method/relaxations/relatives.hpp"

namespace lfakit::detail {

RelaxationKind chequered_blocks_kind() {
  RelaxationKind kind = block_jacobi_kind();
  kind.name = "chequered-blocks";
  kind.alias = "checkered-blocks";
  kind.needs = [](const Settings& settings, int dimension) {
    return Needs{on_axes(dimension, 2, 1) * block_jacobi_kind().needs(settings, dimension).period};
  };
  kind.scheme = [](const Settings& settings, const Relaxed& on) {
    const PatchSet blocks = cell_blocks(settings, on.grid().layout);
    std::vector<std::vector<Patch>> stages(2);
    for (std::size_t k = 0; k < blocks.cells.size(); ++k) {
      const auto [x, y, z] = blocks.cells[k];
      stages[(x + y + z) % 2].push_back(blocks.patches[k]);
    }
    return staged_scheme(on, stages);
  };
  return kind;
}

}  // namespace lfakit::detail
