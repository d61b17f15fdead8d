// lfakit::Multigrid: the cycle as a preconditioner, and as a solver.
#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <numeric>
#include "assembly/domain.hpp"
#include "lfakit/solver.hpp"
#include "solvers/krylov/iteration.hpp"
#include "solvers/krylov/system_solve.hpp"
#include "solvers/mesh_check.hpp"
#include "support/sparse/csr.hpp"
#include "support/text.hpp"

namespace lfakit {
namespace {

using namespace detail;

/// The permutation from the internal order of the unknowns to the public order: line of cells by
/// line of cells, and within a line point by point. The public order does not depend on the
/// relaxation's tiles.
std::vector<int> order_by_cells(const Levels& levels, std::size_t count) {
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  const auto* on_mesh = dynamic_cast<const MeshLevels*>(&levels);
  if (on_mesh == nullptr) return order;
  const Layout& layout = on_mesh->grid().layout();
  if (layout.tile() == ones && layout.parts() == 1) return order;
  const Index3 cells = on_mesh->grid().extent() * layout.tile();
  const int parts = layout.parts();
  const std::size_t line = std::size_t{1} * cells[0] * layout.untiled().size();
  order.assign(line * cells[1] * cells[2], -1);
  int unknown = 0;
  on_mesh->grid().for_each([&](const Site& site, Grid::State state) {
    if (state != Grid::State::free) return;
    const Layout::Point& point = layout[site.point];
    const Index3 cell = site.tile * layout.tile() + point.cell;
    order[line * (cell[2] * cells[1] + cell[1]) +
          (point.kind / parts * cells[0] + cell[0]) * parts + point.kind % parts] = unknown++;
  });
  std::erase(order, -1);
  return order;
}

template <class Item>
std::vector<Item> in_order(const std::vector<Item>& items, const std::vector<int>& order) {
  std::vector<Item> result;
  result.reserve(order.size());
  for (const int index : order) result.push_back(items[index]);
  return result;
}

}  // namespace

struct Multigrid::State {
  State(const Model& given_model, const Cycle& cycle, const Weights& weights,
        const MeshOptions& given_mesh)
      : model(given_model),
        mesh(given_mesh),
        levels(make_levels(given_model, cycle, given_mesh)),
        runner(*levels, resolve_weights(levels->hierarchy(), weights)),
        b(levels->make_vector()),
        x(levels->make_vector()) {
    levels->for_each_unknown(
        [&](std::ptrdiff_t index, int /*field*/) { indices.push_back(index); });
    order = order_by_cells(*levels, indices.size());
    indices = in_order(indices, order);
  }

  void require_size(std::size_t entries) const {
    if (entries != indices.size())
      throw InputError(fmt::format("the vector has {} entries, not {}", entries, indices.size()));
  }
  void load(std::span<const double> given) {
    require_size(given.size());
    for (std::size_t i = 0; i < indices.size(); ++i) b[indices[i]] = given[i];
  }
  void store(std::span<double> wanted) const {
    for (std::size_t i = 0; i < indices.size(); ++i) wanted[i] = x[indices[i]];
  }

  Model model;
  MeshOptions mesh;
  std::unique_ptr<Levels> levels;
  CycleRunner runner;
  std::optional<CycleRunner> transposed;
  std::vector<int> order;
  std::vector<std::ptrdiff_t> indices;
  Vector b, x;
};

Multigrid::Multigrid(const Model& model, const Cycle& cycle, const Weights& weights,
                     const MeshOptions& options) {
  const Weights named = or_published(weights, model, cycle);
  check_levels(model, cycle, options, 8);
  state_ = std::make_unique<State>(model, cycle, named, options);
}

Multigrid::Multigrid(Multigrid&&) noexcept = default;
Multigrid& Multigrid::operator=(Multigrid&&) noexcept = default;
Multigrid::~Multigrid() = default;

std::size_t Multigrid::size() const { return state_->indices.size(); }

SparseMatrix Multigrid::matrix() const {
  SparseMatrix internal = state_->levels->matrix();
  const auto& order = state_->order;
  if (std::is_sorted(order.begin(), order.end())) return internal;
  const Csr picked = selection(static_cast<int>(size()), order);
  return as_sparse_matrix(
      product(product(picked, checked_csr(internal, "matrix")), transposed(picked)));
}

std::vector<Vector3> Multigrid::points() const {
  const auto* on_mesh = dynamic_cast<const MeshLevels*>(state_->levels.get());
  if (on_mesh == nullptr) return {};
  const Grid& grid = on_mesh->grid();
  const Real3 tile = tile_size(state_->model, grid, state_->mesh);
  std::vector<Vector3> result;
  for (const Site& site : grid.free_sites()) result.push_back(tile * grid.layout().position(site));
  return in_order(result, state_->order);
}

std::vector<int> Multigrid::fields() const {
  std::vector<int> result;
  state_->levels->for_each_unknown(
      [&](std::ptrdiff_t /*index*/, int field) { result.push_back(field); });
  return in_order(result, state_->order);
}

void Multigrid::apply(std::span<const double> b, std::span<double> x) {
  state_->require_size(x.size());
  state_->load(b);
  state_->runner.apply(state_->b, state_->x);
  state_->store(x);
}

std::vector<double> Multigrid::apply(std::span<const double> b) {
  std::vector<double> x(size());
  apply(b, x);
  return x;
}

std::vector<double> Multigrid::apply_transposed(std::span<const double> b) {
  state_->load(b);
  auto& cycle = state_->transposed;
  if (!cycle)
    cycle.emplace(*state_->levels, state_->runner.weights(), Precision::full, Order::backward);
  cycle->apply(state_->b, state_->x);
  std::vector<double> x(size());
  state_->store(x);
  return x;
}

Solution Multigrid::solve(std::span<const double> b, const IterationOptions& options) {
  check_tolerances(options.tolerance, options.relative_tolerance);
  require_range("max-iterations", options.max_iterations, 1, 1'000'000);
  check_restart(options.restart, options.max_iterations, static_cast<double>(size()));
  state_->load(b);
  for (std::size_t i = 0; i < b.size(); ++i) {
    if (!std::isfinite(b[i]))
      throw InputError(
          "rhs", fmt::format("entry {} (counting from 0) is {}, which is not finite", i, b[i]));
  }
  Solution solution = solve_system(*state_->levels, state_->runner, state_->b, state_->x, options);
  solution.x.resize(size());
  state_->store(solution.x);
  return solution;
}

}  // namespace lfakit
