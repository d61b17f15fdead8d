// A user's prolongation, as that of a model.
#pragma once

#include <vector>
#include "lfakit/import.hpp"
#include "lfakit/model.hpp"
#include "model/import/cell_sides.hpp"

namespace lfakit::detail {

struct ImportedTransfers {
  Transfers transfers;
  Assumption levels;  ///< whether it holds below the first coarse mesh
};

/// The mesh's corner must be the likeliest of `sides`. It moves if the prolongation shows another.
ImportedTransfers import_prolongation(PeriodicMesh& mesh, const CellSides& sides,
                                      const AssembledSystem& system,
                                      const SparseMatrix& prolongation);

}  // namespace lfakit::detail
