#include "solvers/matrix/matrix_solver.hpp"

#include <fmt/format.h>
#include "solvers/mesh/abandonable.hpp"

namespace lfakit::detail {

MatrixSolver::MatrixSolver(const LevelMatrix& level) : scales_(level.equilibration()) {
  try {
    pseudoinverse_ = run_abandonable(
        [matrix = as_sparse_matrix(scaled(*level.matrix, scales_.equations, scales_.unknowns))] {
          return Pseudoinverse(matrix);
        });
  } catch (const ComputationError&) {
    throw ComputationError(
        fmt::format("the matrix of {} unknowns that the cycle solves exactly on level {} is "
                    "singular in more than a few vectors, or so nearly that rounding decides; "
                    "check the prolongations for dependent columns, or use fewer levels",
                    level.size(), level.level));
  }
}

void MatrixSolver::solve(const Vector& b, Vector& x, Order order) const {
  const auto& before = order == Order::forward ? scales_.equations : scales_.unknowns;
  const auto& after = order == Order::forward ? scales_.unknowns : scales_.equations;
  for (std::size_t i = 0; i < b.size(); ++i) x[i] = before[i] * b[i];
  pseudoinverse_->apply({x.data(), x.size()}, order);
  for (std::size_t i = 0; i < b.size(); ++i) x[i] *= after[i];
}

std::vector<Vector> MatrixSolver::null_space() const {
  std::vector<Vector> vectors;
  for (const auto& equilibrated : pseudoinverse_->null_space()) {
    Vector& vector = vectors.emplace_back(equilibrated.size());
    for (std::size_t i = 0; i < equilibrated.size(); ++i)
      vector[i] = scales_.unknowns[i] * equilibrated[i];
  }
  return vectors;
}

}  // namespace lfakit::detail
