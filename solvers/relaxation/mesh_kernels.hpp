// The operations of a sweep on a mesh.
#pragma once

#include "assembly/operand_rows.hpp"
#include "solvers/mesh/operator.hpp"
#include "solvers/relaxation/sweep.hpp"

namespace lfakit::detail {

class MeshKernels final : public KernelSource {
 public:
  /// `op` is K, compiled. In a band, `op` may have columns outside the band.
  MeshKernels(const RelaxedRows& relaxed, SharedOperator op, Order kernel_order)
      : KernelSource(kernel_order), rows_(relaxed, {}), op_(std::move(op)) {}

  KernelSetup kernel(const Operation& operation) override;
  [[nodiscard]] bool has_kernel(const TwoSidedSolve& solve) const override;

  /// The whole sweep in place, with passes over the constraints alone for the Schur equation. Empty
  /// if the sweep cannot be fused.
  Smoother fused_smoother(const SaddlePattern& saddle);

 private:
  [[nodiscard]] SweepKernel product_kernel(const Rows& rows, SharedOperator compiled = {}) const;
  KernelSetup patch_kernel(const PatchInverse& patches);
  KernelSetup incomplete_kernel(const IncompleteFactors& factors, const Coefficient& share);
  KernelSetup constraint_kernel(const WeightedSum& sum);
  /// A function that, given the weights and a factor, builds the diagonal operator factor / `sum`
  /// on the constraints.
  std::function<Operator(const StepWeights&, double)> reciprocal_of(const WeightedSum& sum);

  OperandRows rows_;
  SharedOperator op_;
};

/// The smoother of a step: its scheme, applied in its subspace and its band if it has them. `op` is
/// `rows`, compiled.
StepSmoother mesh_smoother(const Relaxer& relaxer, const Rows& rows, const SharedOperator& op,
                           const SweepVariant& variant = {});

}  // namespace lfakit::detail
