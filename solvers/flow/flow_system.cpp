#include "solvers/flow/flow_system.hpp"

#include <algorithm>

#include "solvers/flow/flow_field.hpp"
#include "solvers/flow/flow_problem.hpp"
#include "solvers/mesh/halo.hpp"
#include "solvers/mesh_check.hpp"

namespace lfakit::detail {

FlowSystem::FlowSystem(const Model& model, const SolveOptions& problem, const MeshLevels& levels)
    : b(levels.make_vector()),
      grid_(&levels.grid()),
      tile_size_(tile_size(model, *grid_, mesh_of(problem))) {
  grid_->for_each([&](const Site& site, Grid::State state) {
    ++unknowns;
    if (state == Grid::State::fixed)
      walls_.emplace_back(grid_->index(site),
                          boundary_value(problem, grid_->layout(), tile_size_, site));
  });
  if (problem.forcing) add_load(model, problem.forcing);
  Vector x = levels.make_vector();
  for (const auto& [index, value] : walls_) x[index] = value;
  levels.op().add(-1, x, b);
  for (const auto& [index, value] : walls_) b[index] = 0;
}

TileBox FlowSystem::local_tiles() const {
  TileBox tiles = grid_->owned();
  for (int axis = 0; axis < 3; ++axis)
    tiles.end[axis] = std::min(tiles.end[axis], grid_->size()[axis]);
  return tiles;
}

void FlowSystem::add_load(const Model& model, const VectorField& forcing) {
  if (grid_->owned().is_empty()) return;
  TileBox tiles = local_tiles();
  // The layer of tiles just before a rank's box also contributes to the load on its first unknowns.
  if (grid_->is_distributed()) tiles.first = tiles.first - on_axes(model.dimension(), 1, 0);
  const LoadIntegrator integrator(model, grid_->layout(), tile_size_);
  for (const Index3& tile : tiles.tiles()) {
    if (!grid_->has_tile(tile)) continue;
    const Index3 home = grid_->wrapped(tile);
    integrator.integrate(forcing, home, [&](const Site& site, double load) {
      b[grid_->index({site.point, site.tile + tile - home})] += load;
    });
  }
}

void FlowSystem::sample(Vector& x, Flow& flow) const {
  for (const auto& [index, value] : walls_) x[index] = value;
  const TileBox tiles = local_tiles();
  flow.dimension = grid_->layout().dimension();
  if (grid_->is_distributed()) {
    const TileBox corners{tiles.first, tiles.end + on_axes(flow.dimension, 1, 0)};
    Halo(*grid_, corners, std::vector(grid_->layout().size(), !tiles.is_empty())).refresh(x);
  }
  if (tiles.is_empty()) return;
  sample_flow(
      flow, *grid_, tile_size_, [&](const Site& site) { return x[grid_->index(site)]; },
      tiles.first, tiles.end - ones);
}

}  // namespace lfakit::detail
