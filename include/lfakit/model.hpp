#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "lfakit/matrix.hpp"

namespace lfakit {

namespace detail {
struct ModelData;
}

struct ModelOptions {
  std::optional<int> dimension{};             ///< 1 to 3; gallery models default to 2
  std::optional<int> degree{};                ///< of the finite elements, where there is a choice
  std::map<std::string, double> constants{};  ///< override the model's default values
  std::vector<double> stretch{};              ///< the cell's side along each axis, in units of h
};

/// A property that the import had to infer or guess, because a matrix does not state it.
struct Assumption {
  /// "cell", "centring", "interpolation", "levels", "walls", "sweep", "constraints" or
  /// "orientation".
  std::string topic;
  std::string text;
  bool is_guess = false;  ///< a wrong guess makes some factors wrong
};

/// A discretization on a uniform mesh: fields, a periodic block stencil and its transfers.
/// Immutable, and cheap to copy.
class Model {
 public:
  explicit Model(std::shared_ptr<const detail::ModelData> data);

  [[nodiscard]] const std::string& name() const;
  [[nodiscard]] int dimension() const;
  [[nodiscard]] std::vector<std::string> fields() const;
  [[nodiscard]] const std::map<std::string, double>& constants() const;

  /// Changes made while reading the model, such as restoring a null vector that was lost when the
  /// entries were rounded.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  [[nodiscard]] const std::vector<Assumption>& assumptions() const;
  /// Whether the model or its matrices have complex entries. If so, a solver's vectors interleave
  /// real and imaginary parts, like an array of std::complex<double>.
  [[nodiscard]] bool is_complex() const;

  /// The same model, which `measure`, `validate`, `tune` and `Multigrid` then run on these matrices
  /// and not on a mesh.
  [[nodiscard]] Model with_matrices(const Matrices& matrices) const;
  /// The same model with another value for one of its constants.
  [[nodiscard]] Model with_constant(const std::string& name, double value) const;

  /// The text of a model file that gives the same results.
  [[nodiscard]] std::string to_toml() const;

  /// The text that the model was read from; empty for a model of the gallery.
  [[nodiscard]] const std::string& source() const;

  /// For lfakit's own use.
  [[nodiscard]] const detail::ModelData& data() const { return *data_; }

 private:
  std::shared_ptr<const detail::ModelData> data_;
};

/// A model of the gallery by its name, or else the model file at that path.
Model load_model(const std::string& name_or_path, const ModelOptions& options = {});

/// A model from the bytes of a model file. `name` stands for the file in error messages.
Model parse_model(std::string_view text, const std::string& name, const ModelOptions& options = {});

/// A model for running a cycle on these matrices. It has no stencil, so nothing can be predicted.
Model matrix_model(const Matrices& matrices, const std::string& name = "matrix");

namespace gallery {

/// The names that `load_model` knows.
std::vector<std::string> names();

/// Q2/Q1 Stokes, preconditioned by Q1isoQ2/Q1 multigrid.
Model stokes(const ModelOptions& options = {});

}  // namespace gallery
}  // namespace lfakit
