#include "solvers/matrix/matrix_levels.hpp"

#include <fmt/core.h>
#include "solvers/matrix/matrix_smoother.hpp"
#include "support/memory.hpp"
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
  const Hierarchy plan = plan_hierarchy(model, cycle);
  if (const auto count = matrices.prolongations.size(); plan.levels.size() > count + 1)
    throw InputError("levels", fmt::format("{} levels need {} prolongations, not {}", plan.size(),
                                           plan.size() - 1, count));
  for (const Level& level : plan.levels) {
    for (const Relaxer& relaxer : level.relaxers)
      at_origin(relaxer.step.origin, [&] { require_no_grid(relaxer.step, model.data()); });
  }
  // The matrix, its triangles, and as much again for the levels below.
  const double bytes = 8 * vectors * matrices.matrix.height() +
                       4 * 12 * static_cast<double>(matrices.matrix.values.size());
  if (bytes > 0.9 * memory_limit())
    throw InputError(
        "matrix", fmt::format("this would need about {:.3g} GB of memory, and there are {:.3g} GB",
                              bytes / 1e9, memory_limit() / 1e9));
}

MatrixLevels::MatrixLevels(const Model& model, const Cycle& cycle)
    : matrices_(model.data().matrices), plan_(plan_hierarchy(model, cycle)) {
  levels_.resize(plan_.size());
  LevelMatrix own{
      {matrices_, &matrices_->matrix}, matrices_->fields, matrices_->field_of, 0, matrices_->parts};
  units_ = own.units();
  for (int index = 0;; ++index) {
    Operators& level = levels_[index];
    level.vector_size = own.size();
    level.op = own.op;
    for (const Relaxer& relaxer : plan_.levels[index].relaxers)
      level.smoothers.push_back({at_origin(
          relaxer.step.origin, [&] { return matrix_smoother(relaxer.step, model.data(), own); })});
    if (index + 1 == plan_.size()) break;
    const std::shared_ptr<const Csr> prolongation(matrices_, &matrices_->prolongations[index]);
    Csr restriction = transposed(*prolongation);
    own = own.projected(restriction, *prolongation);
    ++own.level;
    level.restriction = csr_operator(std::move(restriction));
    level.prolongation = std::make_shared<const CsrOperator>(prolongation);
  }
  if (plan_.size() > 1) coarsest_.emplace(own);
  find_null_space();
  find_penalties();
}

// Row by row, or the rows of a stiff inclusion would hide all others.
bool MatrixLevels::is_null(const Vector& x) const {
  constexpr double rounding = 3e-13;  // of an assembly, and of the coarsest level's null vectors
  const auto unit = [&](int unknown) { return units_.unknowns[matrices_->field_of[unknown]]; };
  double largest = 0;
  for (int row = 0; row < matrices_->matrix.height(); ++row)
    largest = std::max(largest, std::abs(x[row]) / unit(row));
  for (int row = 0; row < matrices_->matrix.height(); ++row) {
    double sum = 0;
    double magnitude = 0;
    matrices_->matrix.for_each_in(row, [&](int column, double value) {
      sum += value * x[column];
      magnitude += std::abs(value) * largest * unit(column);
    });
    if (std::abs(sum) > rounding * magnitude) return false;
  }
  return true;
}

void MatrixLevels::find_penalties() {
  constexpr double overwhelming = 1e3;
  const Csr& matrix = matrices_->matrix;
  std::vector<std::vector<double>> sizes(matrices_->fields.size());
  const auto diagonals = diagonal(matrix);
  for (int row = 0; row < matrix.height(); ++row)
    sizes[matrices_->field_of[row]].push_back(std::abs(diagonals[row]));
  for (auto& own : sizes)
    std::nth_element(own.begin(), own.begin() + std::ssize(own) / 4, own.end());
  for (int row = 0; row < matrix.height(); ++row) {
    const auto& own = sizes[matrices_->field_of[row]];
    double others = own[own.size() / 4];
    matrix.for_each_in(
        row, [&](int column, double value) { others += column == row ? 0 : std::abs(value); });
    if (std::abs(diagonals[row]) > overwhelming * others) penalized_.push_back(row);
  }
}

// What that of the coarsest level becomes, and constants, which the prolongations may have lost.
void MatrixLevels::find_null_space() {
  std::vector<Vector> candidates;
  for (int field = 0; field < std::ssize(matrices_->fields); ++field) {
    Vector& constant = candidates.emplace_back(make_vector());
    for_each_unknown(
        [&](std::ptrdiff_t index, int own) { constant[index] = own == field ? 1 : 0; });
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
    if (is_null(candidate)) add_null_vector(std::move(candidate), 1e-4);
  }
}

void MatrixLevels::for_each_unknown(const std::function<void(std::ptrdiff_t, int)>& visit) const {
  for (std::ptrdiff_t index = 0; index < std::ssize(matrices_->field_of); ++index)
    visit(index, matrices_->field_of[index]);
}

}  // namespace lfakit::detail
