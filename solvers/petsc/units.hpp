// Norms that compare fields, or equations, must be taken in natural units.
#pragma once

#include "method/hierarchy.hpp"
#include "solvers/petsc/partition.hpp"

namespace lfakit::detail::petsc {

/// The natural units of a level, with an entry for each unknown.
struct UnitVectors {
  UnitVectors(const Level& level, const Partition& partition, Mat op);

  OwnedVec equations;  ///< a residual times this is in natural units
  OwnedVec unknowns;   ///< and so is a solution over this
};

}  // namespace lfakit::detail::petsc
