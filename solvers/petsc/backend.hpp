// `solve` and `measure` as the built-in solver has them, on all the ranks of a communicator.
#pragma once

#include <string>

#include "lfakit/error.hpp"
#include "solvers/krylov/iteration.hpp"
#include "solvers/petsc/cycle.hpp"

namespace lfakit::detail::petsc {

/// The counts and times are of the whole; the flow is this rank's box.
Flow solve(MPI_Comm communicator, const Model& model, const Cycle& cycle, const Weights& weights,
           const SolveOptions& options);

Measurement measure(MPI_Comm communicator, const Model& model, const Cycle& cycle,
                    const Weights& weights, const MeasureOptions& options);

/// FGMRES(20), unless PETSc's options say otherwise; or the cycle alone. Starts from x.
History run_krylov(const DistributedCycle& cycle, bool fgmres, Vec b, Vec x,
                   const Stopping& stopping);

/// What the other ranks throw when one of them has the real error.
struct FailedElsewhere : ComputationError {
  FailedElsewhere() : ComputationError("another rank failed") {}
};

/// NAME_RANK.vtu for NAME.pvtu, with the bytes that the index could not hold in hexadecimal.
std::string piece_path(const std::string& path, int rank);

/// Each rank writes its piece, and rank 0 NAME.pvtu; all of them, or none.
void write_pvtu(MPI_Comm communicator, const Flow& part, const std::string& path);

/// On rank 0 all parts as one, with the points between them twice; elsewhere just the part.
Flow gather_flow(MPI_Comm communicator, const Flow& part);

}  // namespace lfakit::detail::petsc
