#include "support/linalg/blocks.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "support/linalg/kernels.hpp"

namespace lfakit::detail {

Blocks::Blocks(int count, int rows, int columns) : Blocks(count, rows, columns, Unset{}) {
  std::fill_n(values_.data(), values_.size(), 0.0);
}

Blocks::Blocks(int count, int rows, int columns, Unset /*tag*/)
    : count_(count),
      rows_(rows),
      columns_(columns),
      stride_(columns == 1 ? 1 : (columns + 3) / 4 * 4),
      values_(static_cast<std::size_t>(count) * rows * stride_) {}

Blocks Blocks::identity(int count, int size) {
  Blocks result(count, size, size);
  for (int block = 0; block < count; ++block) {
    for (int i = 0; i < size; ++i) result[block * size + i][i] = 1;
  }
  return result;
}

Blocks& Blocks::operator*=(double factor) {
  assign_scaled(values_.size(), factor, values_.data(), values_.data());
  return *this;
}

Blocks& Blocks::add(double factor, const Blocks& other) {
  assert(values_.size() == other.values_.size());
  add_scaled(values_.size(), factor, other.values_.data(), values_.data());
  return *this;
}

Blocks& Blocks::add_diagonal(const Blocks& other) {
  for (int block = 0, i = 0; block < other.count_; ++block) {
    for (const int end = i + other.rows_; i < end; ++i) {
      double* to = (*this)[i] + block * other.columns_;
      const double* from = other[i];
      for (int j = 0; j < other.columns_; ++j) to[j] += from[j];
    }
  }
  return *this;
}

void Blocks::set_to_sum(const Blocks& base, double factor, const Blocks& a, const Blocks& b) {
  assert(a.count_ * a.columns_ == b.height());
  assert(height() == a.height() && stride_ == b.stride_);
  multiply_blocks({a.count_, a.rows_, a.columns_, stride_, a[0], a.stride_, b[0], values_.data(),
                   factor, base.values_.data()});
}

Blocks& Blocks::add_product(double factor, const Blocks& a, const Blocks& b) {
  if (empty()) return *this = plus_product(factor, a, b);
  set_to_sum(*this, factor, a, b);
  return *this;
}

Blocks Blocks::plus_product(double factor, const Blocks& a, const Blocks& b) const {
  Blocks sum = empty() ? Blocks(a.count_, a.rows_, b.columns_, Unset{})
                       : Blocks(count_, rows_, columns_, Unset{});
  sum.set_to_sum(*this, factor, a, b);
  return sum;
}

double Blocks::norm() const {
  const double plain = std::sqrt(dot(values_.size(), values_.data(), values_.data()));
  if (std::isnan(plain) || (plain > 1e-140 && plain < 1e140)) return plain;
  double safe = 0;  // the squares left the range of double
  for (std::size_t i = 0; i < values_.size(); ++i) safe = std::hypot(safe, values_.data()[i]);
  return safe;
}

Blocks Blocks::block(int index) const {
  Blocks result(1, rows_, columns_);
  std::copy_n((*this)[index * rows_], result.values_.size(), result.values_.data());
  return result;
}

Blocks Blocks::regrouped(int count) && {
  rows_ = height() / count;
  count_ = count;
  return std::move(*this);
}

Blocks Blocks::dense() const {
  Blocks result(1, height(), count_ * columns_);
  for (int i = 0; i < height(); ++i)
    std::copy_n((*this)[i], columns_, result[i] + i / rows_ * columns_);
  return result;
}

Blocks operator*(const Blocks& a, const Blocks& b) { return Blocks().plus_product(1, a, b); }
Blocks operator*(double factor, Blocks a) { return std::move(a *= factor); }
Blocks operator+(Blocks a, const Blocks& b) { return std::move(a.add(1, b)); }
Blocks operator-(Blocks a, const Blocks& b) { return std::move(a.add(-1, b)); }

Blocks dense_product(const Blocks& a, const Blocks& b) {
  Blocks result(1, a.height(), b.count() * b.columns());
  Blocks part(1, a.rows(), b.columns());
  const int group = b.count() / a.count();
  for (int k = 0; k < b.count(); ++k) {
    const int first = k / group * a.rows();
    multiply_blocks({1, a.rows(), b.rows(), b.stride(), a[first] + k % group * b.rows(), a.stride(),
                     b[k * b.rows()], part[0]});
    for (int i = 0; i < a.rows(); ++i)
      std::copy_n(part[i], b.columns(), result[first + i] + k * b.columns());
  }
  return result;
}

Blocks transposed(const Blocks& a) {
  Blocks result(a.count(), a.columns(), a.rows());
  for (int block = 0; block < a.count(); ++block) {
    for (int i = 0; i < a.rows(); ++i) {
      const double* row = a[block * a.rows() + i];
      for (int j = 0; j < a.columns(); ++j) result[block * a.columns() + j][i] = row[j];
    }
  }
  return result;
}

}  // namespace lfakit::detail
