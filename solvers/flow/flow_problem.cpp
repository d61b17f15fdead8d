#include "solvers/flow/flow_problem.hpp"

#include <fmt/format.h>

#include <numbers>

#include "lfakit/error.hpp"
#include "model/stencil/element.hpp"
#include "solvers/krylov/iteration.hpp"
#include "solvers/mesh_check.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

Vector3 checked(const VectorField& field, const Vector3& x, const char* name) {
  const Vector3 value = field(x);
  if (!std::isfinite(length(value))) {
    throw InputError(
        fmt::format("the {} is not finite at ({:g}, {:g}, {:g})", name, x[0], x[1], x[2]));
  }
  return value;
}

VectorField step_inflow() {
  return [](const Vector3& x) { return Vector3{x[0] == 0 ? (2 - x[1]) * (x[1] - 1) : 0, 0, 0}; };
}

/// The lid's edges stay at rest, so that nothing leaks.
VectorField sliding_lid(const Domain& domain, const Real3& sides, int dimension) {
  if (domain.side(static_cast<int>(Side::north)).value_or(Boundary::dirichlet) !=
      Boundary::dirichlet)
    throw InputError("boundary", "the cavity's lid is its north side, which must be dirichlet");
  return [=](const Vector3& x) {
    const auto within = [&](int axis) {
      return domain.is_periodic(axis) || (x[axis] > 0 && x[axis] < (1 - 1e-12) * sides[axis]);
    };
    const bool on_lid = x[1] > (1 - 1e-12) * sides[1] && within(0) && (dimension == 2 || within(2));
    return Vector3{on_lid ? 1.0 : 0.0, 0, 0};
  };
}

/// Four vortices; on the periodic unit square their speed is 1.
VectorField vortex_forcing(const Real3& sides) {
  return [=](const Vector3& x) {
    constexpr double k = 2 * std::numbers::pi;
    const double a = k * x[0] / sides[0];
    const double b = k * x[1] / sides[1];
    return 2 * k * k * Vector3{std::sin(a) * std::cos(b), -std::cos(a) * std::sin(b), 0};
  };
}

}  // namespace

SolveOptions complete_flow_options(const Model& model, SolveOptions options) {
  if (!is_flow_model(model)) {
    throw InputError("model",
                     fmt::format("'{}' is not a finite-element Stokes model, so it has no flow to "
                                 "solve; Multigrid::solve takes any right-hand side",
                                 model.name()));
  }
  check_tolerances(options.tolerance, options.relative_tolerance);
  require_range("max-iterations", options.max_iterations, 1, 1'000'000);
  const MeshOptions mesh = mesh_of(options);
  const Domain domain(model, mesh);
  if (!domain.has_walls() && options.boundary_velocity) {
    throw InputError("problem", "a periodic domain has no boundary to give a velocity");
  }
  if (options.forcing || options.boundary_velocity) return options;
  const Real3 sides =
      model.data().stretch * (to_real(domain.cells()) / on_axes(3, cells_across(mesh), 1));
  if (options.problem == Problem::step) {
    options.boundary_velocity = step_inflow();
  } else if (options.problem == Problem::cavity) {
    options.boundary_velocity = sliding_lid(domain, sides, model.dimension());
  } else {
    options.forcing = vortex_forcing(sides);
  }
  return options;
}

double boundary_value(const SolveOptions& options, const Layout& layout, const Real3& tile_size,
                      const Site& site) {
  if (!options.boundary_velocity) return 0;
  return checked(options.boundary_velocity, tile_size * layout.position(site),
                 "boundary velocity")[layout[site.point].field];
}

void require_balance(const Domain& domain, double net, double gross, double norm) {
  if (std::abs(net) <= 0.01 * gross || std::abs(net) <= 1e-12 * norm) return;
  throw InputError(
      domain.has_walls() && !domain.has_neumann_side()
          ? "the boundary velocity has a net flux, which no incompressible flow can take"
          : "on a periodic domain, or one that no wall holds, the forcing must have zero mean");
}

LoadIntegrator::LoadIntegrator(const Model& model, const Layout& layout, const Real3& tile_size)
    : layout_(&layout), cell_size_(tile_size / layout.tile()) {
  const int dimension = layout.dimension();
  for (int field = 0; field < dimension; ++field)
    nodes_.push_back(layout.untiled().sites_within(field, {}, {1, 1, 1}));
  // With a companion, the fields describe the companion's elements; the operator itself is Q2.
  Basis basis = basis_of(layout.fields()[0], 0);
  if (model.data().has_low_order()) basis.kind = Interpolation::lagrange;
  const auto rule = basis.kind == Interpolation::lagrange ? quadrature(5) : quadrature(3, 2);
  for (const Index3& q : box(on_axes(dimension, static_cast<int>(rule.size()), 1))) {
    Sample& sample = samples_.emplace_back();
    for (const Index3& node : box(on_axes(dimension, basis.size(), 1))) {
      double weight = 1;
      for (int axis = 0; axis < dimension; ++axis) {
        sample.position[axis] = rule[q[axis]].x;
        weight *=
            cell_size_[axis] * rule[q[axis]].weight * basis.value(node[axis], rule[q[axis]].x);
      }
      sample.weights.push_back(weight);
    }
  }
}

void LoadIntegrator::integrate(const VectorField& forcing, const Index3& tile,
                               const std::function<void(const Site&, double)>& add) const {
  const Index3 first = tile * layout_->tile();
  for (const Index3& cell : box(first, first + layout_->tile() - ones)) {
    std::vector<Vector3> loads(nodes_[0].size());
    for (const Sample& sample : samples_) {
      const Vector3 f = checked(forcing, cell_size_ * (to_real(cell) + sample.position), "forcing");
      for (std::size_t node = 0; node < loads.size(); ++node)
        loads[node] = loads[node] + sample.weights[node] * f;
    }
    for (std::size_t field = 0; field < nodes_.size(); ++field) {
      for (std::size_t node = 0; node < loads.size(); ++node) {
        const Site& node_site = nodes_[field][node];
        add(layout_->site(node_site.point, cell + node_site.tile), loads[node][field]);
      }
    }
  }
}

}  // namespace lfakit::detail
