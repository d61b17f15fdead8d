#pragma once

#include <optional>
#include <string>
#include <vector>

#include <map>
#include "lfakit/matrix.hpp"
#include "lfakit/model.hpp"

namespace lfakit {

/// A linear system that a finite-element package assembled on a uniform mesh. The boundary may be
/// treated in any way; only the interior is read.
struct AssembledSystem {
  int dimension = 2;
  SparseMatrix matrix{};
  std::vector<Vector3> points{};      ///< of each unknown
  std::vector<std::string> fields{};  ///< of each unknown; empty: all are one field
  /// The prolongation from a coarser mesh to this mesh. Unset: interpolation between each field's
  /// points.
  std::optional<SparseMatrix> prolongation{};
  std::vector<double> cell_size{};  ///< empty: the smallest period of the matrix rows

  // The members below match the flags of `lfakit import`. Empty members are inferred or guessed.
  std::vector<Vector3> coarse_points{};  ///< of the prolongation's columns
  std::vector<std::string> coarse_fields{};
  std::optional<SparseMatrix> second_prolongation{};  ///< from the third mesh to the second
  std::vector<int> shape{};                           ///< replaces `points`: grid size, x fastest
  std::string interpolation{};
  std::string centred{};
  /// By field; the key "" stands for all fields except the constraints.
  std::map<std::string, std::string> walls{};
  /// By block, "ROW:COLUMN"; the key "" gives the order of the whole operator.
  std::map<std::string, int> orders{};

  std::vector<std::string> warnings{};  ///< what `load_system` guessed; the model repeats them
  /// The fields that are constraints, or "none". A field with a zero diagonal is always a
  /// constraint. Empty: the fields named "p" or "pressure", and the fields whose diagonal has the
  /// opposite sign to the rest.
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
/// Reads matrices in the formats of `lfakit import`; `fields` may be empty.
Matrices load_matrices(const std::string& matrix, const std::vector<std::string>& prolongations,
                       const std::string& fields = "");
/// Reads one number for each of `size` unknowns.
std::vector<double> load_vector(const std::string& path, std::size_t size);
/// Like `load_vector`, with interleaved real and imaginary parts. The file may omit the imaginary
/// parts.
std::vector<double> load_complex_vector(const std::string& path, std::size_t size);
/// These two overloads also append their guesses to `warnings`.
std::vector<double> load_vector(const std::string& path, std::size_t size,
                                std::vector<std::string>& warnings);
std::vector<double> load_complex_vector(const std::string& path, std::size_t size,
                                        std::vector<std::string>& warnings);

/// Recovers the periodic stencil. Throws InputError, with the location, if the interior is not
/// periodic.
Model import_model(const AssembledSystem& system, const std::string& name = "imported");

}  // namespace lfakit
