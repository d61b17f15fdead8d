// Evaluates the expression of a sweep on vectors. Meshes and sparse matrices each supply a kernel
// for every operation in it.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "method/recursion.hpp"
#include "solvers/mesh/linear_operator.hpp"

namespace lfakit::detail {

/// One sweep on K x = b, given r = b - K x. It may overwrite r. For one thread at a time.
using Sweep = std::function<void(Vector& x, const Vector& b, Vector& r)>;

/// Holds the weight-independent setup of a relaxation, and makes its Sweep for given weights.
using Smoother = std::function<Sweep(const StepWeights&)>;

struct StepSmoother {
  Smoother smoother;                  ///< empty if the step is for walls, and there are none
  SharedOperator band{};              ///< if set, a sweep needs the residual of these rows only
  bool allows_any_precision = false;  ///< true if it only applies stencils, without work vectors
};

/// Which map a smoother applies in place of the N of x += N r.
struct SweepVariant {
  Order order = Order::forward;  ///< backward: its transpose
  std::optional<int> weight{};   ///< its derivative by the weight with this index in StepWeights

  [[nodiscard]] bool is_plain() const { return order == Order::forward && !weight; }
};

/// out = keep out + scale A in, for the matrix or the solve A. If `keep` is zero, the old contents
/// of `out` are ignored.
struct KernelCall {
  double scale, keep;
  bool may_overwrite;  ///< whether the kernel may overwrite `in`
};
using SweepKernel = std::function<void(Vector& in, Vector& out, const KernelCall& call)>;

/// Makes the kernel of an operation for given weights. Each kernel has separate work vectors.
using KernelSetup = std::function<SweepKernel(const StepWeights&)>;

/// The kernels that a back end supplies. They apply the transposes if `order` is backward.
class KernelSource {
 public:
  explicit KernelSource(Order kernel_order) : order(kernel_order) {}
  KernelSource(const KernelSource&) = delete;
  KernelSource& operator=(const KernelSource&) = delete;
  virtual ~KernelSource() = default;

  virtual KernelSetup kernel(const Operation& operation) = 0;
  [[nodiscard]] virtual bool has_kernel(const TwoSidedSolve& solve) const = 0;

  const Order order;
};

/// The smoother that evaluates a scheme on vectors of `size`. `op` computes the residuals between
/// the stages.
StepSmoother expression_smoother(const Scheme& scheme, const SweepVariant& variant,
                                 KernelSource& kernels, const SharedOperator& op, std::size_t size);

/// x += T N R r for the sweep N on vectors of `size`; backward, x += R^T N T^T r.
Smoother through_subspace(Smoother inner, const SharedOperator& restriction,
                          const SharedOperator& prolongation, std::size_t size, Order order);

// Building blocks for the kernels of the back ends.

/// x *= keep. If `keep` is zero, this also clears NaNs and infinities.
void keep_share(double keep, Vector& x);

/// A work vector that takes no memory until it is first needed.
class WorkVector {
 public:
  Vector& of_size(std::size_t size) const {
    if (vector_->size() != size) *vector_ = Vector(size);
    return *vector_;
  }

 private:
  std::shared_ptr<Vector> vector_ = std::make_shared<Vector>();
};

/// `writes_all` says that the operator has an entry in every row.
SweepKernel operator_kernel(const SharedOperator& op, Order order, bool writes_all);

/// Wraps a solve, which must set every entry of its result.
SweepKernel solving_kernel(std::function<void(const Vector& r, Vector& e)> solve);

/// For a kernel that depends on no weight and has no work vectors.
KernelSetup fixed_kernel(SweepKernel kernel);

/// `second` applied to the result of `first`.
KernelSetup chained_kernels(KernelSetup first, KernelSetup second);

/// Calls make(the values of the coefficients) only when those have changed, one thread at a time.
/// What `make` returns must be safe to call from several threads.
KernelSetup cached_kernel(const WeightedSum& sum,
                          std::function<KernelSetup(const std::vector<double>&)> make);

}  // namespace lfakit::detail
