#include "solvers/petsc/cycle.hpp"

#include <fmt/format.h>

#include "assembly/null_space.hpp"
#include "lfakit/error.hpp"
#include "method/shorthand.hpp"
#include "solvers/mesh_check.hpp"
#include "solvers/petsc/ranks.hpp"

namespace lfakit::detail::petsc {
namespace {

double machines_of(MPI_Comm communicator) {
  MPI_Comm machine = MPI_COMM_NULL;
  int rank_on_machine = 0;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_rank(machine, &rank_on_machine);
  MPI_Comm_free(&machine);
  return sum_over(communicator, rank_on_machine == 0 ? 1 : 0);
}

std::unique_ptr<const MeshLevels> distributed_levels(MPI_Comm communicator, const Model& model,
                                                     const Cycle& cycle, const MeshOptions& mesh,
                                                     Distribution::Cuts cuts) {
  if (model.data().matrices)
    throw InputError("matrix",
                     "PETSc runs a model on a mesh; use lfakit for matrices, and `lfakit export "
                     "--to petsc` for its settings");
  constexpr double vectors = 60;  // those of FGMRES(20), and the cycle's
  check_mesh(model, cycle, mesh, vectors, machines_of(communicator));
  const Hierarchy hierarchy = make_hierarchy(model, cycle, cell_size(mesh));
  const Domain domain(model, mesh);
  for (int halo = 2;;) {
    try {
      return std::make_unique<const MeshLevels>(
          hierarchy, domain,
          std::make_shared<const Distribution>(hierarchy, domain, ranks_of(communicator), cuts,
                                               halo));
    } catch (const HaloTooNarrow& narrow) {
      halo = narrow.needed;
    } catch (const SequentialSweep& sweep) {
      const Cycle own = resolve_cycle(model, cycle);
      throw InputError(own.method ? "method" : "relax",
                       fmt::format("{} has a sweep of {}, which is sequential and cannot be shared "
                                   "among ranks; use lfakit, or a sweep such as jacobi, red-black, "
                                   "chebyshev or vanka",
                                   own.method ? own.method->name : own.relax->name, sweep.name));
    }
  }
}

}  // namespace

DistributedCycle::DistributedCycle(MPI_Comm communicator, const Model& model, const Cycle& cycle,
                                   const Weights& weights, const MeshOptions& mesh,
                                   Distribution::Cuts cuts)
    : levels_(distributed_levels(communicator, model, cycle, mesh, cuts)),
      numbering_(communicator, levels_->grid()),
      runner_(*levels_, resolve_weights(levels_->hierarchy(), or_published(weights, model, cycle))),
      in_(levels_->make_vector()),
      out_(levels_->make_vector()),
      shell_(make_shell(communicator, numbering_.size(), [this](Vec x, Vec image) {
        numbering_.copy(x, in_);
        out_.set_zero();
        levels_->op().apply(in_, out_);
        numbering_.copy(out_, image);
      })) {
  find_null_space();
}

void DistributedCycle::find_null_space() {
  const NullShapes shapes(levels_->grid());
  for (const NullVector& shares : null_basis(levels_->rows())) {
    const OwnedVec vector =
        numbering_.make_vector([&](const Site& site) { return shapes.value(shares, site); });
    for (const OwnedVec& other : null_vectors_) {
      double share = 0;
      check(VecDot(vector, other, &share));
      check(VecAXPY(vector, -share, other));
    }
    check(VecNormalize(vector, nullptr));
    null_vectors_.push_back(vector);
  }
  if (null_vectors_.empty()) return;
  const std::vector<Vec> vectors(null_vectors_.begin(), null_vectors_.end());
  check(MatNullSpaceCreate(numbering_.communicator(), PETSC_FALSE,
                           static_cast<PetscInt>(vectors.size()), vectors.data(),
                           null_space_.place()));
  check(MatSetNullSpace(shell_, null_space_));
}

Mat DistributedCycle::assembled() const {
  if (assembled_ == nullptr) {
    assembled_ = numbering_.assemble(levels_->op());
    check(MatSetNullSpace(assembled_, null_space_));
  }
  return assembled_;
}

void DistributedCycle::remove_null_space(Vec x) const {
  if (null_space_ != nullptr) check(MatNullSpaceRemove(null_space_, x));
}

void DistributedCycle::apply(Vec b, Vec x) const {
  numbering_.copy(b, in_);
  runner_.apply(in_, out_);
  numbering_.copy(out_, x);
}

}  // namespace lfakit::detail::petsc
