// The cycle on a mesh or on matrices: Levels is set up once, and CycleRunner once for a set of
// weights.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>
#include "method/hierarchy.hpp"
#include "solvers/relaxation/sweep.hpp"

namespace lfakit::detail {

/// Safe to share among threads.
class Levels {
 public:
  struct Operators {
    std::size_t vector_size = 0;
    SharedOperator op, restriction, prolongation;
    std::vector<StepSmoother> smoothers;  ///< for each relaxer
  };

  Levels() = default;
  Levels(const Levels&) = delete;
  Levels& operator=(const Levels&) = delete;
  virtual ~Levels() = default;

  [[nodiscard]] virtual const Hierarchy& hierarchy() const = 0;
  [[nodiscard]] const Operators& level(int level) const { return levels_[level]; }
  /// Sets up the transpose or a derivative of a level's smoother. The result is empty if the
  /// smoother is empty.
  [[nodiscard]] virtual Smoother smoother(int level, int relaxer,
                                          const SweepVariant& variant) const = 0;
  /// x = K^+ b on the last level; backward is for the transpose.
  virtual void solve_coarsest(const Vector& b, Vector& x, Order order) const = 0;

  // The following functions refer to the finest level.

  [[nodiscard]] const LinearOperator& op() const { return *levels_[0].op; }
  [[nodiscard]] virtual SparseMatrix matrix() const = 0;
  /// An orthonormal basis.
  [[nodiscard]] const std::vector<Vector>& null_space() const { return null_space_; }
  /// The rows whose unknowns are fixed by a large penalty on the diagonal. Their residuals would
  /// dominate all others.
  [[nodiscard]] const std::vector<int>& penalized() const { return penalized_; }
  /// Returns the values that the penalties prescribe, and subtracts K times these values from b.
  virtual Vector take_penalized_values(Vector& /*b*/) const { return make_vector(); }
  [[nodiscard]] Vector make_vector() const { return Vector(levels_[0].vector_size); }
  /// Calls visit(index in a vector, field) for each free unknown.
  virtual void for_each_unknown(const std::function<void(std::ptrdiff_t, int)>& visit) const = 0;
  /// The natural unit of each field's unknowns.
  [[nodiscard]] virtual std::vector<double> field_units() const = 0;
  /// The sum of the moduli in each row.
  [[nodiscard]] virtual Vector row_sums() const = 0;
  /// The relative error of the matrix entries, if they were saved with few digits.
  [[nodiscard]] virtual double entry_rounding() const { return 0; }
  /// The indices of the real and the imaginary part of each unknown; empty if the problem is real.
  [[nodiscard]] virtual std::vector<std::array<std::ptrdiff_t, 2>> complex_parts() const = 0;

  /// Orthonormalizes the vector against the known null space and adds it, unless at most the
  /// fraction `least` of its norm remains. Do not call this while threads share the levels.
  void add_null_vector(Vector vector, double least = 0);

  std::vector<std::string> warnings;  ///< about the null space

 protected:
  std::vector<Operators> levels_;
  std::vector<int> penalized_;

 private:
  std::vector<Vector> null_space_;
};

/// For one thread at a time; its kernels use other threads when those are idle.
class CycleRunner {
 public:
  /// The levels must outlive this object.
  /// With Order::backward, `apply` runs the transposed cycle, in full precision and on one rank.
  CycleRunner(const Levels& levels, CycleWeights weights, Precision precision = Precision::full,
              Order order = Order::forward);

  [[nodiscard]] const Levels& levels() const { return *levels_; }
  [[nodiscard]] const CycleWeights& weights() const { return weights_; }

  [[nodiscard]] Precision precision() const { return zero_.precision(); }
  /// A zero vector in the precision of this cycle.
  [[nodiscard]] Vector make_vector() const {
    return Vector(levels_->level(0).vector_size, precision());
  }

  /// x = B b: one cycle from zero. In single precision, b should have a norm near 1.
  void apply(const Vector& b, Vector& x);

  /// Starts a cycle on K x = 0, and returns its residual. The error must be from `make_vector`.
  const Vector& begin_cycle(const Vector& error);
  /// error = E error. Call it right after `begin_cycle` on the same vector.
  void finish_cycle(Vector& error);

 private:
  friend class ErrorGradient;

  struct Work {
    Vector x, b, r;
    std::vector<Smoother> transposed;  // for each relaxer, if the order is backward
    std::vector<Sweep> sweeps;         // for each step
  };
  struct Backend;

  const Levels* levels_;
  CycleWeights weights_;
  Order order_;
  std::vector<Work> work_;
  Vector zero_;  // never written, so it takes no memory
};

}  // namespace lfakit::detail
