#pragma once

#include <utility>
#include <vector>

#include "solvers/multigrid.hpp"

namespace lfakit::detail {

/// A flow as K x = b. On a distributed mesh this is one rank's part, and all calls are collective.
class FlowSystem {
 public:
  /// `problem` is from `complete_flow_options`. The levels must outlive this object.
  FlowSystem(const Model& model, const SolveOptions& problem, const MeshLevels& levels);

  /// Fills the mesh, the velocity and the pressure of `flow`. Also writes the Dirichlet values into
  /// x.
  void sample(Vector& x, Flow& flow) const;

  Vector b;                  ///< the load minus K times the Dirichlet values
  std::size_t unknowns = 0;  ///< including the Dirichlet unknowns

 private:
  void add_load(const Model& model, const VectorField& forcing);
  /// The tiles of this rank that contain cells.
  [[nodiscard]] TileBox local_tiles() const;

  const Grid* grid_;
  Real3 tile_size_;
  std::vector<std::pair<std::ptrdiff_t, double>> walls_;
};

}  // namespace lfakit::detail
