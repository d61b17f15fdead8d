// PETSc's objects and error codes, in C++ terms.
#pragma once

#include <petscksp.h>

#include <exception>
#include <functional>
#include <memory>
#include <span>

namespace lfakit::detail::petsc {

/// Throws ComputationError with PETSc's message, or what a callback threw.
void check(PetscErrorCode code);

/// Shared ownership. Destroying is collective, so it is skipped while an exception is under way:
/// the other ranks may never get there.
template <class Object, PetscErrorCode (*destroy)(Object*)>
class Handle {
 public:
  /// The output argument for a PETSc call that creates an object.
  Object* place() {
    object_ = std::shared_ptr<Object>(new Object(), [](Object* own) {
      if (std::uncaught_exceptions() == 0) destroy(own);
      delete own;
    });
    return object_.get();
  }
  operator Object() const { return object_ ? *object_ : nullptr; }

 private:
  std::shared_ptr<Object> object_;
};

using Matrix = Handle<Mat, MatDestroy>;
using OwnedVec = Handle<Vec, VecDestroy>;
using Solver = Handle<KSP, KSPDestroy>;
using NullSpace = Handle<MatNullSpace, MatNullSpaceDestroy>;

/// Gives access to this rank's entries.
void with_entries(Vec vector, const std::function<void(std::span<double>)>& use);

double norm_of(Vec vector);
double sum_over(MPI_Comm communicator, double own);

/// out = (an operator) in
using Action = std::function<void(Vec in, Vec out)>;
void make_shell(PC preconditioner, const char* name, Action action);
/// A square shell matrix with `rows` rows on this rank.
Matrix make_shell(MPI_Comm communicator, PetscInt rows, Action action);

}  // namespace lfakit::detail::petsc
