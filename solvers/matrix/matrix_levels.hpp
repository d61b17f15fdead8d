// The levels of a cycle on matrices that the user supplies.
#pragma once

#include <optional>
#include "lfakit/solver.hpp"
#include "model/files/rounding.hpp"
#include "model/user_matrices.hpp"
#include "solvers/levels.hpp"
#include "solvers/matrix/matrix_solver.hpp"

namespace lfakit::detail {

/// Throws InputError unless the cycle can run on the model's matrices, with memory for `vectors`
/// more vectors.
void check_matrices(const Model& model, const Cycle& cycle, const MeshOptions& mesh,
                    double vectors);

class MatrixLevels final : public Levels {
 public:
  /// The arguments must have passed `check_matrices`.
  MatrixLevels(const Model& model, const Cycle& cycle);

  [[nodiscard]] const Hierarchy& hierarchy() const override { return plan_; }
  [[nodiscard]] Smoother smoother(int level, int relaxer,
                                  const SweepVariant& variant) const override;
  void solve_coarsest(const Vector& b, Vector& x, Order order) const override {
    coarsest_->solve(b, x, order);
  }
  [[nodiscard]] SparseMatrix matrix() const override { return as_sparse_matrix(matrices_->matrix); }
  void for_each_unknown(const std::function<void(std::ptrdiff_t, int)>& visit) const override;
  [[nodiscard]] std::vector<double> field_units() const override { return units_.unknowns; }
  Vector take_penalized_values(Vector& b) const override;
  [[nodiscard]] double entry_rounding() const override {
    return relative_rounding(matrices_->matrix.values);
  }
  [[nodiscard]] Vector row_sums() const override;
  [[nodiscard]] std::vector<std::array<std::ptrdiff_t, 2>> complex_parts() const override;

 private:
  void find_null_space();
  void find_penalties();

  Model model_;
  std::shared_ptr<const UserMatrices> matrices_;
  Hierarchy plan_;
  std::vector<LevelMatrix> level_matrices_;
  Units units_;
  std::optional<MatrixSolver> coarsest_;
};

}  // namespace lfakit::detail
