// The data of a flow problem, and its right-hand side.
#pragma once

#include <functional>

#include "assembly/domain.hpp"
#include "assembly/grid.hpp"

namespace lfakit::detail {

/// Checks the options and the model, and fills in the problem's default forcing or boundary
/// velocity.
SolveOptions complete_flow_options(const Model& model, SolveOptions options);

/// The Dirichlet value of an unknown on a wall.
double boundary_value(const SolveOptions& options, const Layout& layout, const Real3& tile_size,
                      const Site& site);

/// Checks the compatibility condition: without an outflow the net flux must be zero, and without
/// walls the forces must balance. A small imbalance from sampling the data is allowed, and the
/// solver projects it out; a larger imbalance is an InputError. `net` and `gross` sum the products
/// of the right-hand side with a unit null vector, with and without signs.
void require_balance(const Domain& domain, double net, double gross, double norm);

/// Calls add(site, integral of the forcing times the site's basis function) for the velocities of
/// one tile.
class LoadIntegrator {
 public:
  LoadIntegrator(const Model& model, const Layout& layout, const Real3& tile_size);
  void integrate(const VectorField& forcing, const Index3& tile,
                 const std::function<void(const Site&, double)>& add) const;

 private:
  struct Sample {
    Real3 position;               // in the cell
    std::vector<double> weights;  // quadrature weight times each node's basis function
  };
  const Layout* layout_;
  Real3 cell_size_;
  std::vector<std::vector<Site>> nodes_;  // of one cell, for each component
  std::vector<Sample> samples_;
};

}  // namespace lfakit::detail
