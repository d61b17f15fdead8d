// Vectors on a mesh. Sums are taken over fixed chunks, so they do not depend on the thread count.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <span>
#include <vector>

#include "support/precision.hpp"

namespace lfakit::detail {

class Vector {
 public:
  Vector() = default;
  /// All zero. Pages are mapped when first written, by whichever thread works on them.
  explicit Vector(std::size_t size, Precision precision = Precision::full);

  [[nodiscard]] Vector copy() const {
    Vector result(precision_ == Precision::batch ? size_ / batch_size : size_, precision_);
    result.assign(1, *this);
    return result;
  }

  /// For a batch, this counts the entries of all its members.
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Precision precision() const { return precision_; }

  /// `Number` must match the vector's precision.
  template <class Number = double>
  Number* data() {
    return static_cast<Number*>(data_);
  }
  template <class Number = double>
  [[nodiscard]] const Number* data() const {
    return static_cast<const Number*>(data_);
  }
  /// Indexing is only for full precision.
  double& operator[](std::size_t i) { return data()[i]; }
  double operator[](std::size_t i) const { return data()[i]; }

  /// Calls `visit` with a pointer to the entries, as doubles or as floats, and returns its result.
  template <class Visit>
  auto with_entries(const Visit& visit) {
    return precision_ == Precision::full ? visit(data<double>()) : visit(data<float>());
  }
  template <class Visit>
  auto with_entries(const Visit& visit) const {
    return precision_ == Precision::full ? visit(data<double>()) : visit(data<float>());
  }

  // The vectors in these calls may differ in their precision.

  void set_zero();
  /// this = factor x, where x may be this
  void assign(double factor, const Vector& x);
  /// this += factor x
  void add(double factor, const Vector& x);
  /// this += sum_k factors[k] basis[k], in one pass over memory. Returns the new norm.
  double add(std::span<const double> factors, std::span<const Vector> basis);

  /// The inner product with each vector of `basis`, in one pass over memory.
  [[nodiscard]] std::vector<double> dots(std::span<const Vector> basis) const;
  [[nodiscard]] double norm() const;

  /// Removes the components along an orthonormal basis.
  void project_out(std::span<const Vector> basis);

 private:
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };
  std::unique_ptr<void, Free> memory_;
  void* data_ = nullptr;
  std::size_t size_ = 0;
  Precision precision_ = Precision::full;
};

}  // namespace lfakit::detail
