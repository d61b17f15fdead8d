// A number as the sum of two doubles: 32 digits on any processor (Dekker, 1971). The sum and the
// product are those whose errors Joldes, Muller and Popescu (2017) bound by 3 and 5 times 2^-106.
#pragma once

#include <cmath>

namespace lfakit::detail {

class DoubleDouble {
 public:
  constexpr DoubleDouble(double value = 0) : high_(value) {}

  explicit operator double() const { return high_; }

  using X = const DoubleDouble&;
  friend bool operator==(X, X) = default;
  friend DoubleDouble operator-(X a) { return {-a.high_, -a.low_}; }
  friend DoubleDouble operator+(X a, X b) {
    const DoubleDouble highs = exact_sum(a.high_, b.high_);
    const DoubleDouble lows = exact_sum(a.low_, b.low_);
    const DoubleDouble most = normalized(highs.high_, highs.low_ + lows.high_);
    return normalized(most.high_, most.low_ + lows.low_);
  }
  friend DoubleDouble operator-(X a, X b) { return a + -b; }
  friend DoubleDouble operator*(X a, X b) {
    // As an fma, so that the compiler cannot fuse this product into the sums that use it.
    const double product = std::fma(a.high_, b.high_, 0.0);
    return normalized(product,
                      std::fma(a.high_, b.high_, -product) + (a.high_ * b.low_ + a.low_ * b.high_));
  }
  /// Long division, with three digits that are each a double.
  friend DoubleDouble operator/(DoubleDouble a, X b) {
    DoubleDouble quotient;
    for (int digit = 0; digit < 3; ++digit) {
      const double next = a.high_ / b.high_;
      quotient += next;
      a -= b * next;
    }
    return quotient;
  }
  DoubleDouble& operator+=(X other) { return *this = *this + other; }
  DoubleDouble& operator-=(X other) { return *this = *this - other; }
  DoubleDouble& operator*=(X other) { return *this = *this * other; }

 private:
  constexpr DoubleDouble(double high, double low) : high_(high), low_(low) {}

  /// Knuth's two-sum.
  static DoubleDouble exact_sum(double a, double b) {
    const double sum = a + b;
    const double of_b = sum - a;
    return {sum, (a - (sum - of_b)) + (b - of_b)};
  }

  /// The same for |large| >= |small|.
  static DoubleDouble normalized(double large, double small) {
    const double sum = large + small;
    return {sum, small - (sum - large)};
  }

  double high_;
  double low_ = 0;  // at most half a unit in the last place of high_
};

}  // namespace lfakit::detail
