// The power method on a dense matrix, where a product with a vector costs 1/n of a matrix squaring.
#pragma once

#include <optional>

#include "support/linalg/blocks.hpp"

namespace lfakit::detail {

/// E^exponent = exp(log_scale) factor matrix, where factor matrix has norm 1.
struct DensePower {
  /// Throws Overflow if an entry is not finite.
  explicit DensePower(Blocks first);

  void multiply(const DensePower& other);
  /// out = factor matrix in
  void apply(const double* in, double* out) const;
  /// The modulus of an eigenvalue of E, given the modulus of the corresponding eigenvalue of factor
  /// matrix.
  [[nodiscard]] double root(double modulus) const;
  /// rho <= |E^m|^(1/m)
  [[nodiscard]] double bound() const;

  Blocks matrix;
  int exponent = 1;
  double log_scale = 0;
  double factor = 1;

 private:
  void normalize();
};

/// E^m x for a random x. Each call may pass a different power of the same E.
class PowerMethod {
 public:
  explicit PowerMethod(int size);

  /// Iterates for about the cost of one matrix squaring, or until `bound` is under the floor.
  void advance(const DensePower& power, double floor);

  /// |E^m x| >= rho^m |y . x| for a unit left eigenvector y. This bound on rho assumes |y . x| >=
  /// 1e-4, so it fails once in 10,000 times, and then only narrowly.
  [[nodiscard]] double bound() const;
  /// The growth rate over the last steps, a rough estimate of rho.
  [[nodiscard]] double growth() const { return growth_; }

  /// rho, if the iterate lies in an invariant subspace of dimension 1 or 2, up to a relative
  /// residual of `tolerance`.
  [[nodiscard]] std::optional<double> radius(const DensePower& power, double tolerance);

 private:
  Blocks vectors_;  // E^m x as a unit vector, and two work vectors
  double log_norm_ = 0;
  int exponent_ = 0;
  double growth_ = 0;
  bool has_vanished_ = false;
};

}  // namespace lfakit::detail
