// Vectors on a mesh. Sums are taken over fixed chunks, so they do not depend on the thread count.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <span>
#include <vector>

namespace lfakit::detail {

class Vector {
 public:
  Vector() = default;
  /// All zero. Pages are mapped when first written, by whichever thread works on them.
  explicit Vector(std::size_t size);

  [[nodiscard]] std::size_t size() const { return size_; }
  double* data() { return data_; }
  [[nodiscard]] const double* data() const { return data_; }
  double& operator[](std::size_t i) { return data_[i]; }
  double operator[](std::size_t i) const { return data_[i]; }

  void set_zero();
  /// this = factor x, where x may be this
  void assign(double factor, const Vector& x);
  /// this += factor x
  void add(double factor, const Vector& x);
  /// this += sum_k factors[k] basis[k], in one pass over memory. Returns the new norm.
  double add(std::span<const double> factors, std::span<const Vector> basis);

  /// The product with each of `basis`, in one pass over memory.
  [[nodiscard]] std::vector<double> dots(std::span<const Vector> basis) const;
  [[nodiscard]] double norm() const;

  /// Removes the parts along orthonormal vectors.
  void project_out(std::span<const Vector> basis);

 private:
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };
  std::unique_ptr<void, Free> memory_;
  double* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace lfakit::detail
