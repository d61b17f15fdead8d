// A problem and a mesh size, checked against a model and a cycle before any work is done.
#pragma once

#include <string>
#include <vector>

#include "method/hierarchy.hpp"
#include "solvers/mesh/grid.hpp"

namespace lfakit::detail {

/// In the order of the enumerators.
inline const std::vector<std::string> problem_names{"dirichlet", "periodic", "step", "cavity"};

/// For the unit box, what its walls are: "dirichlet", "neumann" or, field by field, "mixed".
std::string problem_name(const Model& model, Problem problem);

/// Whether the model is finite-element Stokes: velocity components, then one pressure.
bool is_flow_model(const Model& model);

/// Whether every field says what it does at a wall.
bool has_walls(const Model& model);

/// The side of a cell of the finest level, before any stretching.
double cell_size(const MeshOptions& mesh);

/// Throws InputError unless the model can be put on this mesh and coarsened as the cycle says.
void check_mesh(const Model& model, const Cycle& cycle, const MeshOptions& mesh);

/// The same, and that the levels and `vectors` more vectors of the finest size fit in memory, when
/// they are spread over so many `machines`.
void check_mesh(const Model& model, const Cycle& cycle, const MeshOptions& mesh, double vectors,
                double machines = 1);

/// The smallest number of cells across, at least `cells`, that the cycle can coarsen.
int fitting_cells(const Model& model, const Cycle& cycle, Problem problem, int cells);

/// The sides of a tile of the finest grid.
Real3 tile_size(const Model& model, const Grid& grid, const MeshOptions& mesh);

Grid make_grid(const LevelOperator& level, const MeshOptions& mesh);

}  // namespace lfakit::detail
