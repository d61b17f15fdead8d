// The operands and the operations of a sweep on a sparse matrix.
#pragma once

#include <map>
#include <memory>

#include "solvers/matrix/matrix_patches.hpp"

namespace lfakit::detail {

using SharedCsr = std::shared_ptr<const Csr>;

class OperandMatrices : public FormedOperands<OperandMatrices, SharedCsr> {
 public:
  explicit OperandMatrices(const LevelMatrix& relaxed);

  [[nodiscard]] const LevelMatrix& level() const { return level_; }
  /// A copy of the level, with this operand as its matrix.
  LevelMatrix level_of(const Operand& operand);

  SharedCsr form(const RelaxedOperator& /*kind*/) { return level_.matrix; }
  SharedCsr form(const RowWise& kind);
  SharedCsr form(const Product& kind);
  SharedCsr form(const ProductDiagonal& kind);
  SharedCsr form(const PatchInverse& kind);
  SharedCsr form(const IncompleteFactors& kind);
  [[noreturn]] static SharedCsr form(const GivenStencil& kind);

 private:
  LevelMatrix level_;
  OperandPoints points_;
};

class MatrixKernels final : public KernelSource {
 public:
  MatrixKernels(OperandMatrices& operands, Order kernel_order)
      : KernelSource(kernel_order), operands_(operands) {}

  KernelSetup kernel(const Operation& operation) override;
  [[nodiscard]] bool has_kernel(const TwoSidedSolve& solve) const override {
    return !solve.pass.is_backward;
  }

 private:
  KernelSetup product_kernel(const Operand& operand);
  KernelSetup substitution_kernel(const Operand& matrix, const Pass& pass, const Coefficient& share,
                                  bool is_two_sided);
  KernelSetup patch_sweep_kernel(const PatchSweep& sweep);
  KernelSetup constraint_kernel(const WeightedSum& sum, bool is_diagonal);

  OperandMatrices& operands_;
  std::map<const std::vector<Patch>*, std::shared_ptr<const SolvedPatches>> solved_patches_;
};

}  // namespace lfakit::detail
