// A user's own matrices, checked.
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
  std::vector<int> field_of{};  ///< each unknown
  std::vector<std::string> warnings{};
  int parts = 1;  ///< 2 if all of this is the real form of something complex
};

/// The imaginary parts of a matrix that has passed its checks as `real`; zeros if it has none.
Csr imaginary_part(const SparseMatrix& given, const Csr& real, const std::string& option);

Csr checked_square(const SparseMatrix& given);

/// With so many rows, like what is `above`. `name` tells it from other prolongations.
Csr checked_prolongation(const SparseMatrix& given, int rows, const std::string& name,
                         const std::string& above);

/// Distinct names in the order of their first use, and each unknown's index among them. No labels
/// are one field, "u".
std::pair<std::vector<std::string>, std::vector<int>> numbered_fields(
    const std::vector<std::string>& labels, std::size_t unknowns, const std::string& option);

/// For each field, whether it is a constraint: it has no diagonal or, if it is stabilized, a
/// diagonal of the other sign than most unknowns, or the name "p" or "pressure".
std::vector<bool> constraints_by_diagonal(const std::vector<std::string>& names,
                                          const std::vector<int>& field_of,
                                          const std::vector<double>& diagonals);

Model with_user_matrices(ModelData model, std::shared_ptr<const UserMatrices> matrices);
/// A model with no stencil, for planning a cycle on these fields.
ModelData outline_model(const std::string& name, const std::vector<Field>& fields);

}  // namespace lfakit::detail
