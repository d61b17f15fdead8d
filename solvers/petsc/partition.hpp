// Who owns which unknowns, and matrices assembled by their owners.
#pragma once

#include <functional>
#include <vector>

#include "domain/rows.hpp"
#include "solvers/petsc/handles.hpp"

namespace lfakit::detail::petsc {

/// Each rank has a strip of lines of a two-dimensional grid, with about equally many unknowns. It
/// stores a few numbers for every line, and nothing for every unknown.
class Partition {
 public:
  /// The grid must outlive this object.
  Partition(MPI_Comm communicator, const Grid& grid);

  [[nodiscard]] MPI_Comm communicator() const { return communicator_; }
  [[nodiscard]] const Grid& grid() const { return *grid_; }
  [[nodiscard]] PetscInt total() const { return start_of(grid_->extent()[1]); }
  [[nodiscard]] PetscInt first() const { return start_of(first_line); }
  [[nodiscard]] PetscInt size() const { return start_of(end_line) - first(); }
  [[nodiscard]] bool owns(PetscInt number) const {
    return number >= first() && number < first() + size();
  }
  /// Those fixed by walls included.
  [[nodiscard]] std::size_t all_unknowns() const { return all_unknowns_; }

  /// -1 unless the unknown is free.
  [[nodiscard]] PetscInt number(const Site& site) const;
  /// Calls visit(site, place among this rank's) for this rank's unknowns, in order.
  void for_each(const std::function<void(const Site&, PetscInt)>& visit) const;

  int first_line = 0;
  int end_line = 0;

 private:
  /// The free unknowns at one point of the layout along one line, which are next to each other.
  struct Stretch {
    PetscInt start;
    int first_x, count;
  };
  [[nodiscard]] PetscInt start_of(int line) const {
    return stretches_[static_cast<std::size_t>(line) * grid_->layout().size()].start;
  }

  MPI_Comm communicator_;
  const Grid* grid_;
  std::vector<Stretch> stretches_;
  std::size_t all_unknowns_ = 0;
};

/// `change`, if given, alters each row before it is stored; equal places in a row add up.
Matrix assemble(const Rows& rows, const Partition& out, const Partition& in,
                const std::function<void(Stencil&)>& change = {});

/// Attaches the plain vectors that `rows` takes to zero, and returns them as orthonormal vectors.
std::vector<OwnedVec> attach_null_space(Mat matrix, const Rows& rows, const Partition& partition);

}  // namespace lfakit::detail::petsc
