// Matrices supplied by the user, after validation.
#pragma once

#include <memory>
#include "lfakit/model.hpp"
#include "model/model_data.hpp"
#include "support/sparse/csr.hpp"

namespace lfakit::detail {

struct UserMatrices {
  Csr matrix;
  std::vector<Csr> prolongations{};
  std::vector<Field> fields{};  ///< with their names, and whether they are constraints
  std::vector<int> field_of{};  ///< the field index of each unknown
  std::vector<std::string> warnings{};
  int parts = 1;  ///< 2 if the matrices are the real forms of complex matrices
};

/// The imaginary part of `given`, whose validated real part is `real`. All zeros if `given` is
/// real.
Csr imaginary_part(const SparseMatrix& given, const Csr& real, const std::string& option);

Csr checked_square(const SparseMatrix& given);

/// Checks that a prolongation has `rows` rows and at most as many columns. In messages, `name`
/// identifies the prolongation and `above` the finer matrix that it must fit.
Csr checked_prolongation(const SparseMatrix& given, int rows, const std::string& name,
                         const std::string& above);

/// The distinct labels in order of first use, and each unknown's index into them. With no labels,
/// all unknowns belong to one field, "u".
std::pair<std::vector<std::string>, std::vector<int>> numbered_fields(
    const std::vector<std::string>& labels, std::size_t unknowns, const std::string& option);

/// Whether each field is a constraint. Most diagonal entries of a constraint are zero or (if it is
/// stabilized) of opposite sign to most unknowns, or its name is "p" or "pressure" in any case. If
/// that holds for all fields, none is a constraint.
std::vector<bool> constraints_by_diagonal(const std::vector<std::string>& names,
                                          const std::vector<int>& field_of,
                                          const std::vector<double>& diagonals);

Model with_user_matrices(ModelData model, std::shared_ptr<const UserMatrices> matrices);
/// A model with no stencil, for planning a cycle on these fields.
ModelData outline_model(const std::string& name, const std::vector<Field>& fields);

}  // namespace lfakit::detail
