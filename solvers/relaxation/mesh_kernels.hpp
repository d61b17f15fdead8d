// The operations of a sweep on a mesh.
#pragma once

#include "assembly/operand_rows.hpp"
#include "solvers/mesh/operator.hpp"
#include "solvers/relaxation/sweep.hpp"

namespace lfakit::detail {

class MeshKernels final : public KernelSource {
 public:
  /// `op` is K compiled. In a band it may have columns outside.
  MeshKernels(const RelaxedRows& relaxed, SharedOperator op, Order own_order)
      : KernelSource(own_order), rows_(relaxed, {}), op_(std::move(op)) {}

  KernelSetup kernel(const Operation& operation) override;
  [[nodiscard]] bool has_kernel(const TwoSidedSolve& solve) const override;

  /// The whole sweep in four passes over r and x, without work vectors. Empty if it cannot be.
  Smoother fused_smoother(const SaddlePattern& saddle);

 private:
  [[nodiscard]] SweepKernel product_kernel(const Rows& rows, SharedOperator compiled = {}) const;
  KernelSetup patch_kernel(const PatchInverse& patches);
  KernelSetup incomplete_kernel(const IncompleteFactors& factors, const Coefficient& share);
  KernelSetup constraint_kernel(const WeightedSum& sum);
  /// From the weights and a factor to factor / (the sum of diagonals), on the constraints.
  std::function<Operator(const StepWeights&, double)> reciprocal_of(const WeightedSum& sum);

  OperandRows rows_;
  SharedOperator op_;
};

/// The whole of a step: its scheme, within its subspace, within its band. `op` is `rows` compiled.
StepSmoother mesh_smoother(const Relaxer& relaxer, const Rows& rows, const SharedOperator& op,
                           const SweepVariant& variant = {});

}  // namespace lfakit::detail
