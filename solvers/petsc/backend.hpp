// Distributed versions of `solve` and `measure`, collective over a communicator.
#pragma once

#include <string>

#include "lfakit/error.hpp"
#include "solvers/krylov/iteration.hpp"
#include "solvers/petsc/cycle.hpp"

namespace lfakit::detail::petsc {

/// The counts and times refer to the whole problem; the flow covers only this rank's box.
Flow solve(MPI_Comm communicator, const Model& model, const Cycle& cycle, const Weights& weights,
           const SolveOptions& options);

Measurement measure(MPI_Comm communicator, const Model& model, const Cycle& cycle,
                    const Weights& weights, const MeasureOptions& options);

/// FGMRES(20), unless PETSc's options say otherwise; or the cycle alone. Starts from x.
History run_krylov(const DistributedCycle& cycle, bool fgmres, Vec b, Vec x,
                   const Stopping& stopping);

/// Thrown on the other ranks when one rank throws the actual error.
struct FailedElsewhere : ComputationError {
  FailedElsewhere() : ComputationError("another rank failed") {}
};

/// NAME_RANK.vtu for NAME.pvtu. Bytes that the .pvtu file cannot hold are written in hexadecimal.
std::string piece_path(const std::string& path, int rank);

/// Each rank writes its piece, and rank 0 writes NAME.pvtu. Either all files are written or none.
void write_pvtu(MPI_Comm communicator, const Flow& part, const std::string& path);

/// Rank 0 gets all parts merged, with interface points duplicated; other ranks get just their part.
Flow gather_flow(MPI_Comm communicator, const Flow& part);

}  // namespace lfakit::detail::petsc
