#include "solvers/petsc/handles.hpp"

#include <string>
#include <type_traits>
#include <utility>

#include "lfakit/error.hpp"

namespace lfakit::detail::petsc {
namespace {

static_assert(std::is_same_v<PetscScalar, double>,
              "lfakit needs a PETSc with real double precision");

thread_local std::exception_ptr thrown_in_callback;

/// Exceptions must not pass through PETSc's C code.
template <class Shell, PetscErrorCode (*context_of)(Shell, void*)>
PetscErrorCode run_action(Shell shell, Vec in, Vec out) {
  try {
    Action* own = nullptr;
    check(context_of(shell, &own));
    (*own)(in, out);
    return {};
  } catch (...) {
    thrown_in_callback = std::current_exception();
    return PETSC_ERR_LIB;
  }
}

/// PETSc takes any callback under one function type, which depends on its version.
template <class Callback>
void set_operation(Mat matrix, MatOperation operation, Callback* callback) {
  const auto set = [&]<class Erased>(PetscErrorCode (*setter)(Mat, MatOperation, Erased*)) {
    check(setter(matrix, operation,
                 reinterpret_cast<Erased*>(reinterpret_cast<void (*)()>(callback))));
  };
  set(MatShellSetOperation);
}

}  // namespace

void check(PetscErrorCode code) {
  if (code == 0) return;
  if (thrown_in_callback) std::rethrow_exception(std::exchange(thrown_in_callback, nullptr));
  const char* general = nullptr;
  std::conditional_t<PETSC_VERSION_GE(3, 25, 0), const char*, char*> specific = nullptr;
  PetscErrorMessage(code, &general, &specific);
  const bool has_specific = specific != nullptr && *specific != 0;
  throw ComputationError(std::string("PETSc: ") + (has_specific         ? specific
                                                   : general != nullptr ? general
                                                                        : "an error"));
}

void with_entries(Vec vector, const std::function<void(std::span<double>)>& use) {
  PetscInt size = 0;
  double* entries = nullptr;
  check(VecGetLocalSize(vector, &size));
  check(VecGetArray(vector, &entries));
  use({entries, static_cast<std::size_t>(size)});
  check(VecRestoreArray(vector, &entries));
}

double norm_of(Vec vector) {
  double norm = 0;
  check(VecNorm(vector, NORM_2, &norm));
  return norm;
}

double sum_over(MPI_Comm communicator, double own) {
  MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_DOUBLE, MPI_SUM, communicator);
  return own;
}

void make_shell(PC preconditioner, const char* name, Action action) {
  check(PCSetType(preconditioner, PCNONE));  // destroys any previous shell
  check(PCSetType(preconditioner, PCSHELL));
  check(PCShellSetName(preconditioner, name));
  check(PCShellSetContext(preconditioner, new Action(std::move(action))));
  check(PCShellSetDestroy(preconditioner, [](PC shell) {
    Action* own = nullptr;
    const PetscErrorCode code = PCShellGetContext(shell, &own);
    delete own;
    return code;
  }));
  check(PCShellSetApply(preconditioner, run_action<PC, PCShellGetContext>));
}

Matrix make_shell(MPI_Comm communicator, PetscInt rows, Action action) {
  Matrix matrix;
  check(MatCreateShell(communicator, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE,
                       new Action(std::move(action)), matrix.place()));
  // The argument of MatShellSetContextDestroy's callback has changed twice, once without a change
  // of type. This callback gets the matrix in all versions.
  const auto destroy = [](Mat shell) -> PetscErrorCode {
    Action* own = nullptr;
    const PetscErrorCode code = MatShellGetContext(shell, &own);
    delete own;
    return code;
  };
  set_operation(matrix, MATOP_DESTROY, +destroy);
  set_operation(matrix, MATOP_MULT, run_action<Mat, MatShellGetContext>);
  return matrix;
}

}  // namespace lfakit::detail::petsc
