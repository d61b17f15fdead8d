// Points and cells in up to three dimensions. Along axes beyond the model's dimension, a coordinate
// is 0 and a size is 1.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

namespace lfakit::detail {

using Index3 = std::array<int, 3>;
using Real3 = std::array<double, 3>;

inline constexpr Index3 ones{1, 1, 1};

/// Positions closer than this, in cells, are the same.
inline constexpr double position_tolerance = 1e-6;

template <class T>
constexpr std::array<T, 3> operator+(const std::array<T, 3>& a, const std::array<T, 3>& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

template <class T>
constexpr std::array<T, 3> operator-(const std::array<T, 3>& a, const std::array<T, 3>& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

/// The componentwise product.
template <class T>
constexpr std::array<T, 3> operator*(const std::array<T, 3>& a, const std::array<T, 3>& b) {
  return {a[0] * b[0], a[1] * b[1], a[2] * b[2]};
}

constexpr Real3 operator*(double factor, const Real3& a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}

constexpr Real3 operator/(const Real3& a, const Index3& b) {
  return {a[0] / b[0], a[1] / b[1], a[2] / b[2]};
}

constexpr Real3 to_real(const Index3& a) { return Real3{1.0 * a[0], 1.0 * a[1], 1.0 * a[2]}; }
constexpr int volume(const Index3& size) { return size[0] * size[1] * size[2]; }
constexpr int floor_mod(int a, int b) { return (a % b + b) % b; }

constexpr Index3 floor_mod(const Index3& a, const Index3& b) {
  return {floor_mod(a[0], b[0]), floor_mod(a[1], b[1]), floor_mod(a[2], b[2])};
}

constexpr Index3 floor_div(const Index3& a, const Index3& b) {
  const Index3 whole = a - floor_mod(a, b);
  return {whole[0] / b[0], whole[1] / b[1], whole[2] / b[2]};
}

constexpr Index3 lcm(const Index3& a, const Index3& b) {
  return {std::lcm(a[0], b[0]), std::lcm(a[1], b[1]), std::lcm(a[2], b[2])};
}

/// `value` along the first `dimension` axes, and `rest` along the others.
constexpr Index3 on_axes(int dimension, int value, int rest) {
  return {value, dimension > 1 ? value : rest, dimension > 2 ? value : rest};
}

/// The index of `cell` in `box(size)`.
constexpr int flat_index(const Index3& cell, const Index3& size) {
  return (cell[2] * size[1] + cell[1]) * size[0] + cell[0];
}

inline double length(const Real3& a) { return std::sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2]); }

/// The largest absolute component.
inline double max_norm(const Real3& a) {
  return std::max({std::abs(a[0]), std::abs(a[1]), std::abs(a[2])});
}

constexpr double dot(const Real3& a, const Real3& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

constexpr Real3 cross(const Real3& a, const Real3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline Index3 rounded(const Real3& a) {
  const auto nearest = [](double x) { return static_cast<int>(std::lround(x)); };
  return {nearest(a[0]), nearest(a[1]), nearest(a[2])};
}

/// All cells from `first` to `last`, both included, x fastest.
inline std::vector<Index3> box(const Index3& first, const Index3& last) {
  std::vector<Index3> cells;
  for (int z = first[2]; z <= last[2]; ++z) {
    for (int y = first[1]; y <= last[1]; ++y) {
      for (int x = first[0]; x <= last[0]; ++x) cells.push_back({x, y, z});
    }
  }
  return cells;
}

inline std::vector<Index3> box(const Index3& size) { return box({}, size - ones); }

}  // namespace lfakit::detail
