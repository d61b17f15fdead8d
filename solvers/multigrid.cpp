#include "solvers/multigrid.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include "assembly/null_space.hpp"
#include "model/stencil/units.hpp"
#include "solvers/matrix/matrix_levels.hpp"
#include "solvers/mesh_check.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

MeshLevels::MeshLevels(const Model& model, const Cycle& cycle, const MeshOptions& mesh)
    : MeshLevels(make_hierarchy(model, cycle, cell_size(mesh)), Domain(model, mesh)) {}

MeshLevels::MeshLevels(Hierarchy hierarchy, const Domain& domain,
                       const std::shared_ptr<const Distribution>& distribution)
    : rows_(std::move(hierarchy), domain, distribution) {
  if (representative_sites(rows_.levels[0].op).empty())
    throw InputError("n", "the walls fix every unknown of this mesh; use more cells");
  const auto& plan = rows_.hierarchy.levels;
  levels_.resize(plan.size());
  if (!distribution && std::none_of(plan.begin(), plan.end(),
                                    [](const Level& level) { return level.is_galerkin; })) {
    parallel_for(plan.size(), [&](std::size_t index) { set_up(static_cast<int>(index)); });
  } else {  // Galerkin rows depend on the finer levels, and ranks must stay in step
    for (int index = 0; index < std::ssize(plan); ++index) set_up(index);
  }
}

void MeshLevels::set_up(int index) {
  const LevelRows::Matrices& rows = rows_.levels[index];
  Operators& level = levels_[index];
  const auto op = std::make_shared<const Operator>(rows.op);
  level.vector_size = grid(index).vector_size();
  level.op = op;
  if (rows.restriction) {
    level.restriction = std::make_shared<const Operator>(*rows.restriction);
    level.prolongation = std::make_shared<const Operator>(*rows.prolongation);
  }
  for (const Relaxer& relaxer : rows_.hierarchy.levels[index].relaxers)
    level.smoothers.push_back(mesh_smoother(relaxer, rows.op, op));
  if (rows_.hierarchy.is_solved_exactly(index)) coarsest_.emplace(rows.op);
  if (index > 0) return;
  finest_ = op;
  if (!grid().is_distributed()) find_null_space();
}

Smoother MeshLevels::smoother(int level, int relaxer, const SweepVariant& variant) const {
  const std::lock_guard lock(rows_mutex());
  return mesh_smoother(hierarchy().levels[level].relaxers[relaxer], rows_.levels[level].op,
                       levels_[level].op, variant)
      .smoother;
}

void MeshLevels::find_null_space() {
  const NullShapes shapes(grid());
  for (const NullVector& coefficients : null_basis(rows_.levels[0].op)) {
    Vector vector = make_vector();
    grid().for_each([&](const Site& site, Grid::State state) {
      if (state == Grid::State::free) vector[grid().index(site)] = shapes.value(coefficients, site);
    });
    add_null_vector(std::move(vector));
  }
}

SparseMatrix MeshLevels::matrix() const {
  std::vector<std::ptrdiff_t> indices;
  for_each_unknown([&](std::ptrdiff_t index, int /*field*/) { indices.push_back(index); });
  return assemble(op(), indices, grid().vector_size());
}

void MeshLevels::for_each_unknown(const std::function<void(std::ptrdiff_t, int)>& visit) const {
  grid().for_each([&](const Site& site, Grid::State state) {
    if (state == Grid::State::free) visit(grid().index(site), grid().layout()[site.point].field);
  });
}

std::vector<double> MeshLevels::field_units() const {
  const Level& level = rows_.hierarchy.levels[0];
  return natural_units(block_sizes(level.stencil, level.layout), level.layout.fields()).unknowns;
}

Vector MeshLevels::row_sums() const {
  Vector sums = make_vector();
  const Operator::Row* previous = nullptr;
  double sum = 0;
  op().for_each_row([&](std::ptrdiff_t out, std::ptrdiff_t /*in*/, const Operator::Row& row) {
    if (std::exchange(previous, &row) != &row) {
      sum = 0;
      for (const double value : row.values) sum += std::abs(value);
    }
    sums[out] = sum;
  });
  return sums;
}

std::vector<std::array<std::ptrdiff_t, 2>> MeshLevels::complex_parts() const {
  std::vector<std::array<std::ptrdiff_t, 2>> parts;
  if (grid().layout().parts() == 1) return parts;
  for (const Site& site : grid().free_sites()) {
    if (site.point % 2 == 0)
      parts.push_back({grid().index(site), grid().index({site.point + 1, site.tile})});
  }
  return parts;
}

void check_levels(const Model& model, const Cycle& cycle, const MeshOptions& mesh, double vectors) {
  if (model.data().matrices) return check_matrices(model, cycle, mesh, vectors);
  check_mesh(model, cycle, mesh, vectors);
}

std::unique_ptr<Levels> make_levels(const Model& model, const Cycle& cycle,
                                    const MeshOptions& mesh) {
  if (model.data().matrices) return std::make_unique<MatrixLevels>(model, cycle);
  return std::make_unique<MeshLevels>(model, cycle, mesh);
}

}  // namespace lfakit::detail
