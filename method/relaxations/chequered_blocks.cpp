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
  kind.scheme = [](const Settings& settings, const Relaxed& on) -> Scheme {
    const auto blocks = std::get<PatchScheme>(block_jacobi_kind().scheme(settings, on));
    PatchScheme scheme{{{}, {}}};
    for (std::size_t k = 0; k < blocks.cells.size(); ++k)
      scheme.stages[(blocks.cells[k][0] + blocks.cells[k][1] + blocks.cells[k][2]) % 2].push_back(
          blocks.stages[0][k]);
    return scheme;
  };
  return kind;
}

}  // namespace lfakit::detail
