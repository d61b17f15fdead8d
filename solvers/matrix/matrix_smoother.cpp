#include "solvers/matrix/matrix_smoother.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfakit/error.hpp"
#include "method/steps.hpp"
#include "solvers/matrix/matrix_unknowns.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

using Constraints = RelaxationKind::Constraints;

void require_diagonal(const LevelMatrix& level, bool skips_constraints) {
  for (int row = 0; row < level.size(); row += level.parts) {
    if (level.matrix->at(row, row) != 0 || level.matrix->at(row, row + level.parts - 1) != 0 ||
        (skips_constraints && level.is_constraint(row)))
      continue;
    throw InputError(
        "relax",
        fmt::format("it divides by the diagonal, which is zero in row {} (counting from 0) on "
                    "level {}; {}",
                    row / level.parts, level.level,
                    skips_constraints ? "make that field a constraint, or use vanka"
                                      : "a saddle point takes braess-sarazin, uzawa or vanka"));
  }
}

void require_fit_on_matrix(const RelaxationKind& kind, const LevelMatrix& level) {
  const bool is_for_saddles = kind.constraints != Constraints::like_any_field;
  if (is_for_saddles && std::none_of(level.fields.begin(), level.fields.end(),
                                     [](const Field& field) { return field.constraint; }))
    throw InputError("relax", "on matrices " + kind.name +
                                  " needs a constraint among the --fields that it relaxes");
  if (kind.divides_by_diagonal) require_diagonal(level, is_for_saddles);
}

Smoother whole_smoother(const Relaxer& relaxer, const ModelData& model, const LevelMatrix& level,
                        const SweepVariant& variant) {
  const ChosenRelaxation chosen(relaxer.step.relax, model);
  require_fit_on_matrix(*chosen.kind, level);
  OperandMatrices operands(level);
  const Scheme scheme = step_scheme(relaxer, MatrixUnknowns(operands),
                                    [&](const Relaxed& on) { return chosen.scheme(on); });
  MatrixKernels kernels(operands, variant.order);
  return expression_smoother(scheme, variant, kernels, level.op, level.size()).smoother;
}

}  // namespace

Smoother matrix_smoother(const Relaxer& relaxer, const ModelData& model, const LevelMatrix& level,
                         const SweepVariant& variant) {
  const Step& step = relaxer.step;
  if (step.fields.empty()) return whole_smoother(relaxer, model, level, variant);
  const auto names = names_of(level.fields, [](const Field& field) { return field.name; });
  for (const std::string& name : step.fields) {
    if (!contains(names, name)) throw InputError(unknown_choice("field", name, names));
  }
  std::vector<int> rows;
  for (int row = 0; row < level.size(); ++row) {
    if (contains(step.fields, names[level.field_of[row]])) rows.push_back(row);
  }
  Csr picked = selection(level.size(), rows);
  Csr placed = transposed(picked);
  LevelMatrix inner = level.projected(picked, placed);
  // If the step relaxes only constraint fields, treat them as ordinary fields.
  const auto is_relaxed_primal = [&](const Field& field) {
    return !field.constraint && contains(step.fields, field.name);
  };
  const bool has_primal = std::any_of(level.fields.begin(), level.fields.end(), is_relaxed_primal);
  for (Field& field : inner.fields)
    field.constraint = field.constraint && has_primal && contains(step.fields, field.name);
  return through_subspace(whole_smoother(relaxer, model, inner, variant),
                          csr_operator(std::move(picked)), csr_operator(std::move(placed)),
                          inner.size(), variant.order);
}

}  // namespace lfakit::detail
