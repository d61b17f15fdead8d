#include "solvers/petsc/ranks.hpp"

#include <petscsf.h>

#include <limits>

#include "lfakit/error.hpp"

namespace lfakit::detail::petsc {
namespace {

class StarForest final : public Link {
 public:
  StarForest(MPI_Comm communicator, std::size_t size, const std::vector<Copy>& copies) {
    if (size > static_cast<std::size_t>(std::numeric_limits<PetscInt>::max()))
      throw InputError("n", "that many unknowns need a PETSc with 64-bit indices");
    std::vector<PetscInt> leaves;
    std::vector<PetscSFNode> roots;
    for (const Copy& copy : copies) {
      leaves.push_back(static_cast<PetscInt>(copy.here));
      roots.push_back({copy.owner, static_cast<PetscInt>(copy.there)});
    }
    check(PetscSFCreate(communicator, forest_.place()));
    check(PetscSFSetGraph(forest_, static_cast<PetscInt>(size),
                          static_cast<PetscInt>(leaves.size()), leaves.data(), PETSC_COPY_VALUES,
                          roots.data(), PETSC_COPY_VALUES));
  }

  void fetch(const double* originals, double* copies) const override {
    check(PetscSFBcastBegin(forest_, MPI_DOUBLE, originals, copies, MPI_REPLACE));
    check(PetscSFBcastEnd(forest_, MPI_DOUBLE, originals, copies, MPI_REPLACE));
  }

  void send_back(const double* copies, double* originals) const override {
    check(PetscSFReduceBegin(forest_, MPI_DOUBLE, copies, originals, MPI_REPLACE));
    check(PetscSFReduceEnd(forest_, MPI_DOUBLE, copies, originals, MPI_REPLACE));
  }

 private:
  Handle<PetscSF, PetscSFDestroy> forest_;
};

}  // namespace

Distribution::Ranks ranks_of(MPI_Comm communicator) {
  Distribution::Ranks ranks{0, 1, [=](std::size_t size, const std::vector<Link::Copy>& copies) {
                              return std::make_unique<const StarForest>(communicator, size, copies);
                            }};
  MPI_Comm_rank(communicator, &ranks.own);
  MPI_Comm_size(communicator, &ranks.count);
  return ranks;
}

}  // namespace lfakit::detail::petsc
