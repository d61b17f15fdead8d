#include "lfa/linalg/blocks.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "lfa/linalg/kernels.hpp"

namespace lfakit::detail {
namespace {

/// Scales rows, then columns, to a largest entry of 1, so that pivots can be compared whatever
/// the units of the fields. Returns false if a row or a column is zero.
bool equilibrate(Blocks& a, int first, std::vector<double>& rows, std::vector<double>& columns) {
  const int n = a.rows();
  std::fill(columns.begin(), columns.end(), 0.0);
  for (int i = 0; i < n; ++i) {
    double* row = a[first + i];
    double largest = 0;
    for (int j = 0; j < n; ++j) largest = std::max(largest, std::abs(row[j]));
    if (!(largest > 0)) return false;
    rows[i] = 1 / largest;
    for (int j = 0; j < n; ++j) columns[j] = std::max(columns[j], std::abs(row[j] *= rows[i]));
  }
  for (double& scale : columns) {
    if (!(scale > 0)) return false;
    scale = 1 / scale;
  }
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) a[first + i][j] *= columns[j];
  }
  return true;
}

/// Swaps the largest entry of column k, from row k down, into row k. Returns where it was.
int pivot(Blocks& a, int first, int k) {
  int best = k;
  for (int i = k + 1; i < a.rows(); ++i) {
    if (std::abs(a[first + i][k]) > std::abs(a[first + best][k])) best = i;
  }
  if (best != k) std::swap_ranges(a[first + k], a[first + k] + a.columns(), a[first + best]);
  return best;
}

/// Gauss-Jordan elimination in place, on the block that starts at row `first`.
bool invert_block(Blocks& a, int first) {
  constexpr double smallest_pivot = 1e-14;
  const int n = a.rows();
  std::vector<double> row_scale(n);
  std::vector<double> column_scale(n);
  std::vector<int> swaps(n);
  if (!equilibrate(a, first, row_scale, column_scale)) return false;
  for (int k = 0; k < n; ++k) {
    swaps[k] = pivot(a, first, k);
    double* pivot_row = a[first + k];
    const double head = pivot_row[k];
    if (!(std::abs(head) > smallest_pivot)) return false;
    pivot_row[k] = 1;
    assign_scaled(a.stride(), 1 / head, pivot_row, pivot_row);
    for (int i = 0; i < n; ++i) {
      const double factor = a[first + i][k];
      if (i == k || factor == 0) continue;
      a[first + i][k] = 0;
      add_scaled(a.stride(), -factor, pivot_row, a[first + i]);
    }
  }
  for (int i = 0; i < n; ++i) {
    double* row = a[first + i];
    for (int k = n - 1; k >= 0; --k) std::swap(row[k], row[swaps[k]]);
    for (int j = 0; j < n; ++j) row[j] *= column_scale[i] * row_scale[j];
  }
  return true;
}

}  // namespace

Blocks::Blocks(int count, int rows, int columns)
    : count_(count),
      rows_(rows),
      columns_(columns),
      stride_(columns == 1 ? 1 : (columns + 3) / 4 * 4),
      values_(static_cast<std::size_t>(count) * rows * stride_) {}

Blocks Blocks::identity(int count, int size) {
  Blocks result(count, size, size);
  for (int i = 0; i < count * size; ++i) result[i][i % size] = 1;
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

Blocks& Blocks::add_product(double factor, const Blocks& a, const Blocks& b) {
  assert(a.count_ * a.columns_ == b.height());
  const bool keep = !empty();
  if (!keep) *this = Blocks(a.count_, a.rows_, b.columns_);
  assert(height() == a.height() && stride_ == b.stride_);
  multiply_blocks({a.count_, a.rows_, a.columns_, stride_, a[0], a.stride_, b[0], values_.data(),
                   factor, keep});
  return *this;
}

double Blocks::norm() const {
  const double plain = std::sqrt(dot(values_.size(), values_.data(), values_.data()));
  if (std::isnan(plain) || (plain > 1e-140 && plain < 1e140)) return plain;
  double safe = 0;  // the squares left the range of double
  for (const double value : values_) safe = std::hypot(safe, value);
  return safe;
}

Blocks Blocks::block(int index) const {
  Blocks result(1, rows_, columns_);
  std::copy_n((*this)[index * rows_], result.values_.size(), result.values_.begin());
  return result;
}

Blocks operator*(const Blocks& a, const Blocks& b) {
  return std::move(Blocks().add_product(1, a, b));
}
Blocks operator*(double factor, Blocks a) { return std::move(a *= factor); }
Blocks operator+(Blocks a, const Blocks& b) { return std::move(a.add(1, b)); }
Blocks operator-(Blocks a, const Blocks& b) { return std::move(a.add(-1, b)); }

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

std::optional<Blocks> inverse(Blocks a) {
  for (int block = 0; block < a.count(); ++block) {
    if (!invert_block(a, block * a.rows())) return {};
  }
  return a;
}

std::vector<double> log_determinants(Blocks a) {
  std::vector<double> sums(a.count());
  for (int block = 0; block < a.count(); ++block) {
    const int first = block * a.rows();
    for (int k = 0; k < a.rows() && std::isfinite(sums[block]); ++k) {
      pivot(a, first, k);
      const double* pivot_row = a[first + k];
      sums[block] += std::log(std::abs(pivot_row[k]));
      for (int i = first + k + 1; i < first + a.rows(); ++i) {
        if (a[i][k] != 0) add_scaled(a.stride(), -a[i][k] / pivot_row[k], pivot_row, a[i]);
      }
    }
  }
  return sums;
}

}  // namespace lfakit::detail
