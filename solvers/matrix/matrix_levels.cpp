#include "solvers/matrix/matrix_levels.hpp"

#include <fmt/format.h>
#include "method/schemes/on_matrices.hpp"
#include "solvers/matrix/matrix_smoother.hpp"
#include "solvers/null_search.hpp"
#include "support/linalg/dense.hpp"
#include "support/platform.hpp"
#include "support/text.hpp"

namespace lfakit::detail {

void check_matrices(const Model& model, const Cycle& cycle, const MeshOptions& mesh,
                    double vectors) {
  const UserMatrices& matrices = *model.data().matrices;
  if (mesh.problem != Problem::dirichlet || !mesh.boundary.empty() || !mesh.box.empty())
    throw InputError(
        "matrix",
        "has its own mesh and walls; leave out --problem, --boundary and the sides of --n");
  if (cycle.coarse.value_or(CoarseOperator::galerkin) != CoarseOperator::galerkin)
    throw InputError("coarse", "matrices cannot be rediscretized or averaged; use galerkin");
  require_no_grid(expand(model, cycle).method, model.data());
  const Hierarchy plan = plan_hierarchy(model, cycle);
  if (const auto count = matrices.prolongations.size(); plan.levels.size() > count + 1)
    throw InputError("levels", fmt::format("{} levels need {} prolongations, not {}", plan.size(),
                                           plan.size() - 1, count));
  // The matrix, its triangles, and as much again for the levels below.
  const double bytes = 8 * vectors * matrices.matrix.height() +
                       4 * 12 * static_cast<double>(matrices.matrix.values.size());
  if (bytes > 0.9 * memory_limit())
    throw InputError(
        "matrix", fmt::format("this would need about {:.3g} GB of memory, and there are {:.3g} GB",
                              bytes / 1e9, memory_limit() / 1e9));
}

MatrixLevels::MatrixLevels(const Model& model, const Cycle& cycle)
    : model_(model), matrices_(model.data().matrices), plan_(plan_hierarchy(model, cycle)) {
  levels_.resize(plan_.size());
  LevelMatrix current{
      {matrices_, &matrices_->matrix}, matrices_->fields, matrices_->field_of, 0, matrices_->parts};
  units_ = current.units();
  for (int index = 0;; ++index) {
    Operators& level = levels_[index];
    level.vector_size = current.size();
    level.op = current.op;
    level_matrices_.push_back(current);
    for (int relaxer = 0; relaxer < std::ssize(plan_.levels[index].relaxers); ++relaxer)
      level.smoothers.push_back({MatrixLevels::smoother(index, relaxer, {})});
    if (index + 1 == plan_.size()) break;
    const std::shared_ptr<const Csr> prolongation(matrices_, &matrices_->prolongations[index]);
    Csr restriction = transposed(*prolongation);
    current = current.projected(restriction, *prolongation);
    ++current.level;
    level.restriction = csr_operator(std::move(restriction));
    level.prolongation = std::make_shared<const CsrOperator>(prolongation);
  }
  if (plan_.size() > 1) coarsest_.emplace(current);
  find_null_space();
  find_penalties();
}

Smoother MatrixLevels::smoother(int level, int relaxer, const SweepVariant& variant) const {
  const Relaxer& planned = plan_.levels[level].relaxers[relaxer];
  return at_origin(planned.step.origin, [&] {
    return matrix_smoother(planned, model_.data(), level_matrices_[level], variant);
  });
}

// A row is penalized if its diagonal dwarfs its off-diagonal entries. An identity row has no
// off-diagonal entries, so the comparison adds the lower quartile of the field's nonzero
// off-diagonal row sums.
void MatrixLevels::find_penalties() {
  constexpr double overwhelming = 1e3;
  const Csr& matrix = matrices_->matrix;
  const int parts = matrices_->parts;
  std::vector<double> centres(matrix.height());
  std::vector<double> others(matrix.height());
  std::vector<std::vector<double>> couplings(matrices_->fields.size());
  for (int row = 0; row < matrix.height(); ++row) {
    matrix.for_each_in(row, [&](int column, double value) {
      (column / parts == row / parts ? centres : others)[row] += std::abs(value);
    });
    if (others[row] > 0) couplings[matrices_->field_of[row]].push_back(others[row]);
  }
  for (auto& sizes : couplings) {
    if (sizes.empty()) sizes.push_back(INFINITY);
    std::nth_element(sizes.begin(), sizes.begin() + std::ssize(sizes) / 4, sizes.end());
  }
  for (int row = 0; row < matrix.height(); ++row) {
    const auto& sizes = couplings[matrices_->field_of[row]];
    if (centres[row] > overwhelming * (others[row] + sizes[sizes.size() / 4]))
      penalized_.push_back(row);
  }
}

Vector MatrixLevels::take_penalized_values(Vector& b) const {
  const Csr& matrix = matrices_->matrix;
  const int parts = matrices_->parts;
  Vector values = make_vector();
  for (const int row : penalized_) {
    if (row % parts != 0) continue;
    Complex centre;  // the row of a real part holds a and -b for the entry a + i b
    matrix.for_each_in(row, [&](int column, double value) {
      if (column / parts == row / parts) centre += column == row ? value : Complex(0, -value);
    });
    const Complex value = Complex(b[row], parts == 2 ? b[row + 1] : 0) / centre;
    values[row] = value.real();
    if (parts == 2) values[row + 1] = value.imag();
  }
  op().add(-1, values, b);
  // Recompute these rows without the huge terms, to avoid their rounding errors.
  for (const int row : penalized_) {
    b[row] = 0;
    matrix.for_each_in(row, [&](int column, double value) {
      if (column / parts != row / parts) b[row] -= value * values[column];
    });
  }
  return values;
}

// The candidates are the constants, which the prolongations may not reproduce, and the coarsest
// level's null space, prolonged to the finest level.
void MatrixLevels::find_null_space() {
  std::vector<Vector> candidates;
  for (int field = 0; field < std::ssize(matrices_->fields); ++field) {
    Vector& constant = candidates.emplace_back(make_vector());
    for_each_unknown([&](std::ptrdiff_t index, int unknown_field) {
      constant[index] = unknown_field == field ? 1 : 0;
    });
  }
  for (Vector& vector : coarsest_ ? coarsest_->null_space() : std::vector<Vector>()) {
    for (int index = plan_.size() - 2; index >= 0; --index) {
      Vector finer(levels_[index].vector_size);
      levels_[index].prolongation->apply(vector, finer);
      vector = std::move(finer);
    }
    candidates.push_back(std::move(vector));
  }
  for (Vector& candidate : candidates) {
    if (is_null_vector(*this, matrices_->matrix, candidate))
      add_null_vector(std::move(candidate), 1e-4);
  }
}

Vector MatrixLevels::row_sums() const {
  Vector sums = make_vector();
  for (int row = 0; row < matrices_->matrix.height(); ++row)
    matrices_->matrix.for_each_in(
        row, [&](int /*column*/, double value) { sums[row] += std::abs(value); });
  return sums;
}

std::vector<std::array<std::ptrdiff_t, 2>> MatrixLevels::complex_parts() const {
  std::vector<std::array<std::ptrdiff_t, 2>> parts;
  for (int row = 0; matrices_->parts == 2 && row < matrices_->matrix.height(); row += 2)
    parts.push_back({row, row + 1});
  return parts;
}

void MatrixLevels::for_each_unknown(const std::function<void(std::ptrdiff_t, int)>& visit) const {
  for (std::ptrdiff_t index = 0; index < std::ssize(matrices_->field_of); ++index)
    visit(index, matrices_->field_of[index]);
}

}  // namespace lfakit::detail
