#pragma once

#include <cstdint>

namespace lfakit::detail {

/// SplitMix64 (Steele, Lea and Flood, 2014). The standard distributions differ between C++
/// libraries; these numbers are the same everywhere.
class Random {
 public:
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0) : state_(mix(mix(seed) + stream)) {}

  /// Uniform in [0, 1).
  double uniform() { return static_cast<double>(mix(state_ += step) >> 11U) * 0x1p-53; }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// As if `count` numbers had been drawn.
  void skip(std::uint64_t count) { state_ += count * step; }

 private:
  static constexpr std::uint64_t step = 0x9e3779b97f4a7c15;
  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111eb;
    return z ^ (z >> 31U);
  }
  std::uint64_t state_;
};

}  // namespace lfakit::detail
