// Jacobi on blocks of cells.
#include "method/relaxations/relatives.hpp"
#include "method/schemes/relaxation.hpp"

namespace lfakit::detail {
namespace {

Setting::Value read_block(const Value& value, const ModelData& model) {
  const Index3 block = per_axis("block", value.integers(), model.dimension(), 64);
  return std::vector(block.begin(), block.begin() + model.dimension());
}

Index3 block_size(const Settings& settings, int dimension) {
  return per_axis("block", setting<std::vector<int>>(settings, "block"), dimension, 64);
}

}  // namespace

PatchSet cell_blocks(const Settings& settings, const Layout& layout) {
  const Index3 block = block_size(settings, layout.dimension());
  const Index3 count = floor_div(layout.tile(), block);
  std::vector<Patch> patches(volume(count));
  for (int point = 0; point < layout.size(); ++point)
    patches[flat_index(floor_div(layout[point].cell, block), count)].push_back({point});
  return {patches, box(count)};
}

RelaxationKind block_jacobi_kind() {
  return {.name = "block-jacobi",
          .options = {{"block", "X,Y", "cells in a block", "2", read_block}},
          .needs_grid = true,
          .needs = [](const Settings& settings,
                      int dimension) { return Needs{block_size(settings, dimension)}; },
          .scheme =
              [](const Settings& settings, const Relaxed& on) {
                return additive_scheme(on, cell_blocks(settings, on.grid().layout));
              }};
}

}  // namespace lfakit::detail
