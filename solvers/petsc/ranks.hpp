#pragma once

#include "assembly/distribution.hpp"
#include "solvers/petsc/handles.hpp"

namespace lfakit::detail::petsc {

/// The ranks of a communicator, linked by PETSc's star forests (PetscSF).
Distribution::Ranks ranks_of(MPI_Comm communicator);

}  // namespace lfakit::detail::petsc
