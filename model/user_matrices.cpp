#include "model/user_matrices.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include "lfakit/error.hpp"
#include "model/files/model_file.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// The columns that have a nonzero entry.
std::vector<int> used_columns(const Csr& matrix) {
  std::vector<bool> is_used(matrix.width);
  for (std::size_t k = 0; k < matrix.values.size(); ++k) {
    if (matrix.values[k] != 0) is_used[matrix.columns[k]] = true;
  }
  std::vector<int> columns;
  for (int column = 0; column < matrix.width; ++column) {
    if (is_used[column]) columns.push_back(column);
  }
  return columns;
}

/// The smallest non-negative integer missing from an ascending list.
int first_missing(const std::vector<int>& numbers) {
  int number = 0;
  while (number < std::ssize(numbers) && numbers[number] == number) ++number;
  return number;
}

void require_no_empty(const Csr& matrix) {
  const auto fail = [](const char* line, int index) {
    throw InputError("matrix", fmt::format("{} {} (counting from 0) is empty; take that unknown "
                                           "out, as for one that a wall fixes",
                                           line, index));
  };
  for (int row = 0; row < matrix.height(); ++row) {
    bool is_empty = true;
    matrix.for_each_in(row,
                       [&](int /*column*/, double value) { is_empty = is_empty && value == 0; });
    if (is_empty) fail("row", row);
  }
  if (const int column = first_missing(used_columns(matrix)); column < matrix.width)
    fail("column", column);
}

/// A real matrix with the nonzero pattern of real + i imaginary, for finding empty rows and zero
/// diagonals.
Csr mixed_parts(Csr real, const Csr& imaginary) {
  for (std::size_t k = 0; k < real.values.size(); ++k)
    real.values[k] = real.values[k] != 0 ? real.values[k] : imaginary.values[k];
  return real;
}

std::vector<Csr> checked_prolongations(const std::vector<SparseMatrix>& given, int size) {
  constexpr std::size_t max_prolongations = 19;
  if (given.empty() || given.size() > max_prolongations)
    throw InputError("prolongation",
                     fmt::format("a matrix needs 1 to {} of them, finest first, not {}",
                                 max_prolongations, given.size()));
  std::vector<Csr> all;
  for (const SparseMatrix& each : given) {
    const std::string name =
        given.size() == 1 ? "" : fmt::format("number {} of {}", all.size() + 1, given.size());
    all.push_back(
        checked_prolongation(each, size, name, all.empty() ? "the matrix" : "the one before"));
    size = all.back().width;
  }
  return all;
}

void to_real_form(UserMatrices& matrices, const Matrices& given) {
  const auto is_real = [](const SparseMatrix& matrix) { return matrix.imaginary.empty(); };
  if (is_real(given.matrix) &&
      std::all_of(given.prolongations.begin(), given.prolongations.end(), is_real))
    return;
  matrices.parts = 2;
  matrices.matrix =
      real_form(matrices.matrix, imaginary_part(given.matrix, matrices.matrix, "matrix"));
  for (std::size_t k = 0; k < matrices.prolongations.size(); ++k)
    matrices.prolongations[k] = real_form(
        matrices.prolongations[k],
        imaginary_part(given.prolongations[k], matrices.prolongations[k], "prolongation"));
  for (const int field : std::exchange(matrices.field_of, {}))
    matrices.field_of.insert(matrices.field_of.end(), 2, field);
}

/// An empty column, such as that of a coarse Dirichlet unknown, would make P^T K P singular.
void drop_empty_columns(UserMatrices& matrices) {
  auto& all = matrices.prolongations;
  for (std::size_t k = 0; k < all.size(); ++k) {
    const int width = all[k].width;
    const auto used = used_columns(all[k]);
    if (std::ssize(used) == width) continue;
    const std::string name = all.size() == 1
                                 ? "the prolongation"
                                 : fmt::format("prolongation {} of {}", k + 1, all.size());
    if (used.empty())
      throw InputError("prolongation", fmt::format("all columns of {} are empty", name));
    const Csr keep = selection(width, used);
    all[k] = product(all[k], transposed(keep));
    if (k + 1 < all.size()) all[k + 1] = product(keep, all[k + 1]);
    matrices.warnings.push_back(fmt::format(
        "the empty columns of {} are dropped{}: {} of {}, the first being column {} (counting "
        "from 0)",
        name, k + 1 < all.size() ? ", with their rows in the next prolongation" : "",
        (width - keep.height()) / matrices.parts, width / matrices.parts,
        first_missing(used) / matrices.parts));
  }
}

/// `known` holds the fields of a model, if any. Their constraint flags override the flags guessed
/// from the diagonal.
std::shared_ptr<const UserMatrices> checked_matrices(const Matrices& given,
                                                     const std::vector<Field>& known) {
  auto matrices = std::make_shared<UserMatrices>(
      UserMatrices{.matrix = checked_square(given.matrix), .warnings = given.warnings});
  const Csr mixed =
      given.matrix.imaginary.empty()
          ? Csr()
          : mixed_parts(matrices->matrix, imaginary_part(given.matrix, matrices->matrix, "matrix"));
  const Csr& pattern = given.matrix.imaginary.empty() ? matrices->matrix : mixed;
  require_no_empty(pattern);
  matrices->prolongations = checked_prolongations(given.prolongations, matrices->matrix.height());
  const auto diagonals = diagonal(pattern);
  std::vector<std::string> names;
  std::tie(names, matrices->field_of) = numbered_fields(given.fields, diagonals.size(), "fields");
  if (const auto zeros = std::count(diagonals.begin(), diagonals.end(), 0.0);
      given.fields.empty() && zeros > 0 && zeros < std::ssize(diagonals)) {
    names.emplace_back("p");
    for (std::size_t row = 0; row < diagonals.size(); ++row)
      matrices->field_of[row] = diagonals[row] == 0 ? 1 : 0;
    matrices->warnings.push_back(
        fmt::format("no fields are given, so the {} unknowns with a zero diagonal, from number {} "
                    "(counting from 0) on, are taken for a constraint 'p'",
                    zeros, std::find(diagonals.begin(), diagonals.end(), 0.0) - diagonals.begin()));
  }
  for (const std::string& name : names) matrices->fields.push_back({.name = name});
  const auto is_constraint = constraints_by_diagonal(names, matrices->field_of, diagonals);
  for (std::size_t field = 0; field < names.size(); ++field)
    matrices->fields[field].constraint = is_constraint[field];
  for (Field& field : matrices->fields) {
    for (const Field& other : known) {
      if (other.name == field.name) field.constraint = other.constraint;
    }
  }
  to_real_form(*matrices, given);
  drop_empty_columns(*matrices);
  return matrices;
}

}  // namespace

Csr imaginary_part(const SparseMatrix& given, const Csr& real, const std::string& option) {
  if (given.imaginary.empty()) return scaled(real, std::vector(real.height(), 0.0), {});
  return checked_csr({given.row_starts, given.columns, given.imaginary, real.width}, option,
                     "its imaginary part");
}

Csr checked_square(const SparseMatrix& given) {
  Csr matrix = checked_csr(given, "matrix");
  if (given.column_count == 0) matrix.width = std::max(matrix.width, matrix.height());
  if (matrix.height() == 0 || matrix.width != matrix.height())
    throw InputError("matrix", fmt::format("must be square and not empty, but is {} x {}",
                                           matrix.height(), matrix.width));
  return matrix;
}

Csr checked_prolongation(const SparseMatrix& given, int rows, const std::string& name,
                         const std::string& above) {
  Csr checked = checked_csr(given, "prolongation", name);
  if (checked.height() == rows && checked.width <= rows && checked.width > 0) return checked;
  throw InputError(
      "prolongation",
      fmt::format(
          "{} is {} x {}, but needs {} rows and no more columns, to fit {}; {}",
          name.empty() ? "it" : name, checked.height(), checked.width, rows, above,
          checked.width == rows ? "a restriction is its transpose" : "the finest comes first"));
}

std::pair<std::vector<std::string>, std::vector<int>> numbered_fields(
    const std::vector<std::string>& labels, std::size_t unknowns, const std::string& option) {
  if (labels.empty()) return {{"u"}, std::vector<int>(unknowns)};
  if (labels.size() != unknowns)
    throw InputError(option, fmt::format("there are {}, for {} unknowns", labels.size(), unknowns));
  std::vector<std::string> names;
  std::vector<int> indices;
  indices.reserve(unknowns);
  for (const std::string& label : labels) {
    indices.push_back(
        static_cast<int>(std::find(names.begin(), names.end(), label) - names.begin()));
    if (indices.back() == std::ssize(names)) names.push_back(label);
    if (std::ssize(names) > max_fields)
      throw InputError(
          option,
          fmt::format(
              "there are over {} different labels, such as '{}' and '{}'; the last column, or the "
              "one named 'field', must name each unknown's field",
              max_fields, legible(names.front()), legible(label)));
  }
  return {names, indices};
}

// A field's sign is the majority sign of its diagonal entries, since some rows may be pinned.
std::vector<bool> constraints_by_diagonal(const std::vector<std::string>& names,
                                          const std::vector<int>& field_of,
                                          const std::vector<double>& diagonals) {
  std::vector<std::array<int, 3>> counts(names.size());  // negative, zero, positive
  for (std::size_t row = 0; row < diagonals.size(); ++row)
    ++counts[field_of[row]][(diagonals[row] >= 0 ? 1 : 0) + (diagonals[row] > 0 ? 1 : 0)];
  std::vector<int> signs(names.size());
  for (std::size_t field = 0; field < names.size(); ++field) {
    const auto& count = counts[field];
    if (!contains(std::array{"p", "pressure"}, lower_case(names[field])))
      signs[field] =
          static_cast<int>(std::max_element(count.begin(), count.end()) - count.begin()) - 1;
  }
  int balance = 0;  // the majority sign over all unknowns identifies the non-constraint fields
  for (const int field : field_of) balance += signs[field];
  const bool has_signs =
      std::any_of(signs.begin(), signs.end(), [](int sign) { return sign != 0; });
  std::vector<bool> is_constraint(names.size());
  for (std::size_t field = 0; field < names.size(); ++field)
    is_constraint[field] = has_signs && signs[field] != (balance < 0 ? -1 : 1);
  return is_constraint;
}

Model with_user_matrices(ModelData model, std::shared_ptr<const UserMatrices> matrices) {
  if (model.has_low_order()) {
    throw InputError("matrix",
                     fmt::format("model '{}' corrects with a low-order companion, which one matrix "
                                 "does not have; take a model without one, such as stokes-q2q1",
                                 model.name));
  }
  if (model.matrices)
    std::erase_if(model.warnings, [&](const std::string& text) {
      return contains(model.matrices->warnings, text);
    });
  append(model.warnings, matrices->warnings);
  model.matrices = std::move(matrices);
  model.default_coarse = CoarseOperator::galerkin;
  return Model(std::make_shared<ModelData>(std::move(model)));
}

ModelData outline_model(const std::string& name, const std::vector<Field>& fields) {
  ModelData model{.name = name, .layout = {1, fields}, .weak_form = true, .has_stencil = false};
  const int primal = static_cast<int>(
      std::find_if(fields.begin(), fields.end(), [](const Field& f) { return !f.constraint; }) -
      fields.begin());
  if (primal == std::ssize(fields))
    throw InputError("fields", "all are constraints; at least one must not be");
  for (int field = 0; field < std::ssize(fields); ++field) {
    if (fields[field].constraint)
      model.terms.insert(model.terms.end(), {{{field, primal, {}, 1}}, {{primal, field, {}, 1}}});
    model.terms.push_back({{field, field, {}, fields[field].constraint ? -1.0 : 1.0}});
  }
  model.default_relaxation = model.layout.has_constraint() ? "braess-sarazin" : "jacobi";
  return model;
}

}  // namespace lfakit::detail

lfakit::Model lfakit::Model::with_matrices(const Matrices& matrices) const {
  if (!data_->has_stencil) return matrix_model(matrices, name());
  return with_user_matrices(*data_, detail::checked_matrices(matrices, data_->layout.fields()));
}

lfakit::Model lfakit::matrix_model(const Matrices& matrices, const std::string& name) {
  const auto checked = detail::checked_matrices(matrices, {});
  return with_user_matrices(detail::outline_model(name, checked->fields), checked);
}
