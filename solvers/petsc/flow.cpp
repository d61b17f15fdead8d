#include <algorithm>

#include "solvers/flow/flow_field.hpp"
#include "solvers/flow/flow_problem.hpp"
#include "solvers/petsc/backend.hpp"
#include "support/stopwatch.hpp"

namespace lfakit::detail::petsc {
namespace {

/// This rank's unknowns and those of the line above them, which its cells share with the next rank.
class StripValues {
 public:
  StripValues(const Partition& partition, Vec x) : partition_(&partition) {
    const Grid& grid = partition.grid();
    std::vector<PetscInt> numbers;
    for (const Index3& place : box({grid.extent()[0], grid.layout().size(), 1})) {
      const PetscInt number = partition.number({place[1], {place[0], partition.end_line, 0}});
      if (number >= 0) numbers.push_back(number);
    }
    first_above_ = numbers.empty() ? 0 : numbers.front();
    const auto count = static_cast<PetscInt>(numbers.size());
    Handle<IS, ISDestroy> wanted;
    OwnedVec above;
    Scatter scatter;
    check(
        ISCreateGeneral(PETSC_COMM_SELF, count, numbers.data(), PETSC_COPY_VALUES, wanted.place()));
    check(VecCreateSeq(PETSC_COMM_SELF, count, above.place()));
    check(VecScatterCreate(x, wanted, above, nullptr, scatter.place()));
    check(VecScatterBegin(scatter, x, above, INSERT_VALUES, SCATTER_FORWARD));
    check(VecScatterEnd(scatter, x, above, INSERT_VALUES, SCATTER_FORWARD));
    with_entries(x,
                 [&](std::span<double> entries) { own_.assign(entries.begin(), entries.end()); });
    with_entries(above,
                 [&](std::span<double> entries) { above_.assign(entries.begin(), entries.end()); });
  }

  double operator[](PetscInt number) const {
    return partition_->owns(number) ? own_[number - partition_->first()]
                                    : above_[number - first_above_];
  }

 private:
  const Partition* partition_;
  PetscInt first_above_;
  std::vector<double> own_, above_;
};

void make_solvable(const DistributedCycle& cycle, Vec b) {
  const OwnedVec parts = vector_for(cycle.matrix());
  for (const OwnedVec& null : cycle.null_space()) {
    double net = 0;
    double gross = 0;
    check(VecPointwiseMult(parts, null, b));
    check(VecSum(parts, &net));
    check(VecNorm(parts, NORM_1, &gross));
    require_balance(cycle.partition().grid().domain(), net, gross, norm_of(b));
  }
  cycle.remove_null_space(b);
}

}  // namespace

OwnedVec right_hand_side(const Model& model, const Rows& rows, const Partition& partition,
                         Mat matrix, const SolveOptions& problem) {
  const Grid& grid = partition.grid();
  const Real3 tile = tile_size(model, grid, mesh_of(problem));
  OwnedVec b = vector_for(matrix);
  with_entries(b, [&](std::span<double> entries) {
    partition.for_each([&](const Site& site, PetscInt place) {
      for (const Entry& entry : *rows.at(site)) {
        const Site column = rows.column(site, entry);
        if (partition.number(column) < 0)
          entries[place] -= entry.value * boundary_value(problem, grid.layout(), tile, column);
      }
    });
  });
  if (!problem.forcing) return b;
  const LoadIntegrator integrator(model, grid.layout(), tile);
  for (const Index3& at :
       box({0, partition.first_line, 0}, {grid.size()[0] - 1, partition.end_line - 1, 0})) {
    if (!grid.has_tile(at)) continue;
    integrator.integrate(problem.forcing, at, [&](const Site& site, double load) {
      if (const PetscInt number = partition.number(site); number >= 0)
        check(VecSetValues(b, 1, &number, &load, ADD_VALUES));
    });
  }
  check(VecAssemblyBegin(b));
  check(VecAssemblyEnd(b));
  return b;
}

Flow solve(MPI_Comm communicator, const Model& model, const Cycle& cycle, const Weights& weights,
           const SolveOptions& options) {
  const Stopwatch setup;
  const SolveOptions problem = complete_flow_options(model, options);
  const MeshOptions mesh = mesh_of(options);
  const DistributedCycle distributed(communicator, model, cycle, weights, mesh);
  const Partition& partition = distributed.partition();
  const OwnedVec b =
      right_hand_side(model, distributed.rows(), partition, distributed.matrix(), problem);
  make_solvable(distributed, b);
  const OwnedVec x = vector_for(distributed.matrix());
  MPI_Barrier(communicator);
  Flow flow{.unknowns = partition.all_unknowns(), .setup_seconds = setup.seconds()};

  const Stopwatch solving;
  History history =
      run_krylov(distributed, options.fgmres, b, x,
                 {options.tolerance, options.max_iterations, options.relative_tolerance});
  flow.solve_seconds = solving.seconds();
  flow.iterations = history.iterations();
  flow.converged = history.converged;
  flow.warnings = solve_warnings(history);
  flow.residuals = std::move(history.residuals);

  const Grid& grid = partition.grid();
  const Real3 tile = tile_size(model, grid, mesh);
  const StripValues values(partition, x);
  const auto value = [&](const Site& site) {
    const PetscInt number = partition.number(site);
    return number < 0 ? boundary_value(problem, grid.layout(), tile, site) : values[number];
  };
  const int last_line = std::min(partition.end_line, grid.size()[1]) - 1;
  if (partition.first_line <= last_line)
    sample_flow(flow, grid, tile, value, {0, partition.first_line, 0},
                {grid.size()[0] - 1, last_line, 0});
  return flow;
}

}  // namespace lfakit::detail::petsc
