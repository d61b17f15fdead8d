#pragma once

#include <cstddef>
#include <vector>

#include "support/linalg/recycling.hpp"

namespace lfakit::detail {

/// A stack of real matrices of equal size. As the left factor of a product it is block diagonal; as
/// the right factor, one tall matrix. So a product of two block-diagonal matrices, and a
/// block-diagonal matrix applied to a set of vectors, are the same operation. With one block it is
/// a plain dense matrix.
///
/// Eigen fixes its vector instructions at compile time; this class picks them at run time.
class Blocks {
 public:
  Blocks() = default;
  /// All zero.
  Blocks(int count, int rows, int columns);
  static Blocks identity(int count, int size);

  [[nodiscard]] bool empty() const { return values_.size() == 0; }
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  /// Rows of all blocks together.
  [[nodiscard]] int height() const { return count_ * rows_; }
  /// Distance between rows; the padding holds zeros.
  [[nodiscard]] int stride() const { return stride_; }

  /// Row `i` of the tall matrix.
  double* operator[](int i) { return values_.data() + static_cast<std::size_t>(i) * stride_; }
  const double* operator[](int i) const {
    return values_.data() + static_cast<std::size_t>(i) * stride_;
  }

  Blocks& operator*=(double factor);
  /// this += factor other
  Blocks& add(double factor, const Blocks& other);
  /// this += other.dense()
  Blocks& add_diagonal(const Blocks& other);
  /// this += factor a b, where an empty `this` is zero.
  Blocks& add_product(double factor, const Blocks& a, const Blocks& b);
  /// this + factor a b, as a new stack.
  [[nodiscard]] Blocks plus_product(double factor, const Blocks& a, const Blocks& b) const;

  /// Frobenius norm; not finite if an entry is not.
  [[nodiscard]] double norm() const;
  [[nodiscard]] Blocks block(int index) const;
  /// The same tall matrix, cut into `count` blocks.
  [[nodiscard]] Blocks regrouped(int count) &&;
  /// The block-diagonal matrix, as one block.
  [[nodiscard]] Blocks dense() const;

 private:
  struct Unset {};
  Blocks(int count, int rows, int columns, Unset /*tag*/);
  void set_to_sum(const Blocks& base, double factor, const Blocks& a, const Blocks& b);

  int count_ = 0;
  int rows_ = 0;
  int columns_ = 0;
  int stride_ = 0;
  RecycledArray values_;
};

Blocks operator*(const Blocks& a, const Blocks& b);
Blocks operator*(double factor, Blocks a);
Blocks operator+(Blocks a, const Blocks& b);
Blocks operator-(Blocks a, const Blocks& b);

/// a.dense() b.dense(), where a.columns() is a multiple of b.rows().
Blocks dense_product(const Blocks& a, const Blocks& b);

/// Transposes each block.
Blocks transposed(const Blocks& a);

}  // namespace lfakit::detail
