#pragma once

#include <optional>
#include <string>
#include <vector>

#include <map>
#include "lfakit/matrix.hpp"
#include "lfakit/model.hpp"

namespace lfakit {

/// What a finite-element package assembled on a uniform mesh. The boundary may be treated
/// in any way; only the interior is read.
struct AssembledSystem {
  int dimension = 2;
  SparseMatrix matrix{};
  std::vector<Vector3> points{};      ///< of each unknown
  std::vector<std::string> fields{};  ///< of each unknown; empty: all are one field
  /// From a coarser mesh to this one. Unset: interpolation between each field's points.
  std::optional<SparseMatrix> prolongation{};
  std::vector<double> cell_size{};  ///< empty: the smallest over which the rows repeat

  // These are the flags of `lfakit import`. What is left empty is found out, or guessed.
  std::vector<Vector3> coarse_points{};  ///< of the prolongation's columns
  std::vector<std::string> coarse_fields{};
  std::optional<SparseMatrix> second_prolongation{};  ///< from the mesh below that
  std::vector<int> shape{};                           ///< in place of `points`
  std::string interpolation{};
  std::string centred{};
  std::map<std::string, std::string> walls{};  ///< by field; "" is all but the constraints
  std::map<std::string, int> orders{};         ///< by "ROW:COLUMN"; "" is that of the operator

  std::vector<std::string> warnings{};  ///< what `load_system` guessed; the model repeats them
  /// The fields that are constraints, or "none". One without a diagonal always is. Empty: those
  /// named "p" or "pressure", and those whose diagonal has the other sign.
  std::vector<std::string> constraints{};
};

/// Paths, in the formats of `lfakit import`. All but the matrix may be empty.
struct SystemFiles {
  std::string matrix;
  std::string coordinates;
  std::string fields{};
  std::string prolongation{};
  std::string coarse_coordinates{};
  std::string coarse_fields{};
  std::string second_prolongation{};
};

AssembledSystem load_system(const SystemFiles& files);
/// From files in the same formats; `fields` may be empty.
Matrices load_matrices(const std::string& matrix, const std::vector<std::string>& prolongations,
                       const std::string& fields = "");
/// One number for each of `size` unknowns.
std::vector<double> load_vector(const std::string& path, std::size_t size);
/// The same with the real and the imaginary part of each in turn. The file may leave out the
/// second.
std::vector<double> load_complex_vector(const std::string& path, std::size_t size);
/// These two also append to `warnings` what they guessed.
std::vector<double> load_vector(const std::string& path, std::size_t size,
                                std::vector<std::string>& warnings);
std::vector<double> load_complex_vector(const std::string& path, std::size_t size,
                                        std::vector<std::string>& warnings);

/// Recovers the periodic stencil. Throws InputError, with the place, if the interior is not
/// periodic.
Model import_model(const AssembledSystem& system, const std::string& name = "imported");

}  // namespace lfakit
