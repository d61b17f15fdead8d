#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lfakit/matrix.hpp"
#include "lfakit/model.hpp"

namespace lfakit {

/// What a finite-element package assembled on a uniform mesh of a box. The boundary may be treated
/// in any way; only the interior is read.
struct AssembledSystem {
  int dimension = 2;
  SparseMatrix matrix{};
  std::vector<Vector3> points{};      ///< of each unknown
  std::vector<std::string> fields{};  ///< of each unknown; empty: all are one field
  /// From a coarser mesh to this one. Unset: interpolation between each field's points.
  std::optional<SparseMatrix> prolongation{};
  std::vector<double> cell_size{};  ///< empty: the smallest over which the rows repeat
};

/// Paths, in the formats of `lfakit import`. The last two may be empty.
struct SystemFiles {
  std::string matrix;
  std::string coordinates;
  std::string fields{};
  std::string prolongation{};
};

AssembledSystem load_system(const SystemFiles& files);

/// Recovers the periodic stencil. Throws InputError, with the place, if the interior is not
/// periodic.
Model import_model(const AssembledSystem& system, const std::string& name = "imported");

}  // namespace lfakit
