// How the unknowns of a sparse matrix are grouped and ordered, without a grid.
#pragma once

#include "solvers/matrix/matrix_kernels.hpp"

namespace lfakit::detail {

class MatrixUnknowns final : public RelaxedUnknowns {
 public:
  explicit MatrixUnknowns(OperandMatrices& operands)
      : operands_(operands), level_(operands.level()) {}

  [[nodiscard]] bool is_constraint(int point) const override { return level_.is_constraint(point); }
  /// A node is the first unknown of every field, then the second, and so on.
  [[nodiscard]] PatchSet patches(Group group) const override;
  /// Only "pressure": each constraint with the other unknowns that its row has entries for. Any
  /// unknown that is left is a patch by itself.
  [[nodiscard]] PatchSet named_patches(const std::string& name) const override;
  [[nodiscard]] Pass pass(Group group) const override;
  /// An estimate from below, by a few Arnoldi steps.
  [[nodiscard]] double jacobi_radius(const Operand& matrix) const override;

 private:
  OperandMatrices& operands_;
  const LevelMatrix& level_;
};

}  // namespace lfakit::detail
