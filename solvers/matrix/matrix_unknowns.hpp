// How the unknowns of a sparse matrix are grouped and ordered, without a grid.
#pragma once

#include "solvers/matrix/matrix_kernels.hpp"

namespace lfakit::detail {

class MatrixUnknowns final : public RelaxedUnknowns {
 public:
  explicit MatrixUnknowns(OperandMatrices& operands)
      : operands_(operands), level_(operands.level()) {}

  [[nodiscard]] bool is_constraint(int point) const override { return level_.is_constraint(point); }
  /// Node k consists of the k-th unknown of every field.
  [[nodiscard]] PatchSet patches(Group group) const override;
  /// Only "pressure" is supported: each constraint unknown with the primal unknowns in its row. Any
  /// unknown in no such patch is a patch by itself.
  [[nodiscard]] PatchSet named_patches(const std::string& name) const override;
  [[nodiscard]] Pass pass(Group group) const override;
  /// An estimate from below, by a few Arnoldi steps.
  [[nodiscard]] double jacobi_radius(const Operand& matrix) const override;

 private:
  OperandMatrices& operands_;
  const LevelMatrix& level_;
};

}  // namespace lfakit::detail
