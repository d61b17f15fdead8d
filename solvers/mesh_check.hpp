// A problem and a mesh size, checked against a model and a cycle before any work is done.
#pragma once

#include <string>
#include <vector>

#include "assembly/grid.hpp"
#include "method/hierarchy.hpp"

namespace lfakit::detail {

/// Whether the model is finite-element Stokes: velocity components, then one pressure.
bool is_flow_model(const Model& model);

/// Throws InputError unless the model can be put on this mesh and coarsened as the cycle says.
void check_mesh(const Model& model, const Cycle& cycle, const MeshOptions& mesh);

/// Also checks that the levels and `vectors` more finest-level vectors fit in memory, when they are
/// spread over this number of `machines`.
void check_mesh(const Model& model, const Cycle& cycle, const MeshOptions& mesh, double vectors,
                double machines = 1);

/// The same mesh with `cells` along its longest side, and the others in proportion.
MeshOptions resized(MeshOptions mesh, int cells);

/// The smallest number of cells across, at least `cells`, that the cycle can coarsen with two or
/// more cells left on the coarsest level.
int fitting_cells(const Model& model, const Cycle& cycle, Problem problem, int cells);

/// Like `mesh_depth`, but uses the mesh even if the model has matrices.
int depth_on_mesh(const Model& model, const Cycle& cycle, const MeshOptions& mesh);

/// The sides of a tile of the finest grid.
Real3 tile_size(const Model& model, const Grid& grid, const MeshOptions& mesh);

}  // namespace lfakit::detail
