// Converts a user's prolongation matrix to a model's transfer stencil.
#pragma once

#include <vector>
#include "lfakit/import.hpp"
#include "lfakit/model.hpp"
#include "model/import/cell_sides.hpp"

namespace lfakit::detail {

struct ImportedTransfers {
  Transfers transfers;
  Assumption levels;  ///< whether the prolongation also applies on coarser levels
};

/// The mesh's corner must be at `sides.likeliest()`. The corner is moved if the prolongation
/// indicates another candidate.
ImportedTransfers import_prolongation(PeriodicMesh& mesh, const CellSides& sides,
                                      const AssembledSystem& system,
                                      const SparseMatrix& prolongation);

}  // namespace lfakit::detail
