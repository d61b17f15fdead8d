#pragma once

#include "solvers/mesh/vector.hpp"

namespace lfakit::detail {

/// A matrix, in whatever form is quickest to apply.
class LinearOperator {
 public:
  LinearOperator() = default;
  LinearOperator(const LinearOperator&) = default;
  LinearOperator& operator=(const LinearOperator&) = default;
  virtual ~LinearOperator() = default;

  /// out = keep base + scale A in. `base` may be `out`.
  void apply(const Vector& in, Vector& out, double scale = 1, const Vector* base = nullptr,
             double keep = 1) const {
    update(in, out, scale, base, keep);
  }
  /// out += scale A in
  void add(double scale, const Vector& in, Vector& out) const { apply(in, out, scale, &out); }
  /// r = b - A x
  void residual(const Vector& b, const Vector& x, Vector& r) const { apply(x, r, -1, &b); }
  /// out += scale A^T in. On a mesh this also writes to the entries of Dirichlet unknowns, which no
  /// transposed operator reads.
  virtual void add_transposed(double scale, const Vector& in, Vector& out) const = 0;

 private:
  virtual void update(const Vector& in, Vector& out, double scale, const Vector* base,
                      double keep) const = 0;
};

using SharedOperator = std::shared_ptr<const LinearOperator>;

}  // namespace lfakit::detail
