// The free unknowns of a distributed grid, as the entries of PETSc's vectors and matrices.
#pragma once

#include <functional>
#include <vector>

#include "solvers/mesh/operator.hpp"
#include "solvers/petsc/handles.hpp"

namespace lfakit::detail::petsc {

/// Unknowns are numbered rank by rank, and within a rank in the order of its grid.
class Numbering {
 public:
  /// The grid must outlive this object.
  Numbering(MPI_Comm communicator, const Grid& grid);

  [[nodiscard]] MPI_Comm communicator() const { return communicator_; }
  [[nodiscard]] const Grid& grid() const { return *grid_; }
  [[nodiscard]] PetscInt total() const { return total_; }
  [[nodiscard]] PetscInt first() const { return first_; }
  [[nodiscard]] PetscInt size() const { return size_; }

  /// Calls visit(site, local index) for this rank's unknowns, in order.
  void for_each(const std::function<void(const Site&, PetscInt)>& visit) const;

  /// A zero vector.
  [[nodiscard]] OwnedVec make_vector() const;
  [[nodiscard]] OwnedVec make_vector(const std::function<double(const Site&)>& value) const;
  void copy(Vec from, Vector& to) const;
  void copy(const Vector& from, Vec to) const;

  /// With every diagonal entry stored, as PETSc's factorizations need.
  [[nodiscard]] Matrix assemble(const Operator& op) const;

 private:
  struct Stretch {
    std::ptrdiff_t index;
    int count;
  };

  MPI_Comm communicator_;
  const Grid* grid_;
  std::vector<Stretch> stretches_;
  PetscInt first_ = 0, size_ = 0, total_ = 0;
};

}  // namespace lfakit::detail::petsc
