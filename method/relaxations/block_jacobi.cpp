// Jacobi on blocks of cells.
#include "method/relaxation.hpp"
#include "method/relaxations/relatives.hpp"

namespace lfakit::detail {
namespace {

Setting::Value read_block(const Value& value, const ModelData& model) {
  const Index3 block = per_axis("block", value.integers(), model.dimension(), 64);
  return std::vector(block.begin(), block.begin() + model.dimension());
}

Index3 block_of(const Settings& settings, int dimension) {
  return per_axis("block", setting<std::vector<int>>(settings, "block"), dimension, 64);
}

Scheme block_scheme(const Settings& settings, const Relaxed& on) {
  const Index3 block = block_of(settings, on.layout.dimension());
  const Index3 count = floor_div(on.layout.tile(), block);
  std::vector<Patch> patches(volume(count));
  for (int point = 0; point < on.layout.size(); ++point)
    patches[flat_index(floor_div(on.layout[point].cell, block), count)].push_back({point});
  return PatchScheme{{patches}, box(count)};
}

}  // namespace

RelaxationKind block_jacobi_kind() {
  return {.name = "block-jacobi",
          .options = {{"block", "X,Y", "cells in a block", "2", read_block}},
          .needs = [](const Settings& settings,
                      int dimension) { return Needs{block_of(settings, dimension)}; },
          .scheme = block_scheme};
}

}  // namespace lfakit::detail
