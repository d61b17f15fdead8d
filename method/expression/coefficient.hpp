// The scalars in a sweep's formula, as functions of its weights.
#pragma once

#include <vector>

namespace lfakit::detail {

/// The weights of one step.
struct StepWeights {
  enum Index { omega_index, alpha_index, beta_index, first_polynomial_index };

  double omega = 1;
  double alpha = 1;
  double beta = 1;
  std::vector<double> polynomial{};

  [[nodiscard]] int size() const {
    return first_polynomial_index + static_cast<int>(polynomial.size());
  }
  [[nodiscard]] double operator[](int index) const {
    if (index >= first_polynomial_index) return polynomial[index - first_polynomial_index];
    return index == omega_index ? omega : index == alpha_index ? alpha : beta;
  }
  friend bool operator==(const StepWeights&, const StepWeights&) = default;
};

/// A sum of products and quotients of weights, such as omega / alpha or 1 - omega.
class Coefficient {
 public:
  Coefficient(double constant = 0);
  /// The weight with this index in StepWeights.
  static Coefficient weight(int index);

  [[nodiscard]] double operator()(const StepWeights& weights) const;
  [[nodiscard]] Coefficient derivative(int weight) const;

  [[nodiscard]] bool is_constant() const;
  [[nodiscard]] bool equals(double constant) const {
    return is_constant() && (*this)({}) == constant;
  }

  friend Coefficient operator+(Coefficient a, const Coefficient& b);
  friend Coefficient operator*(const Coefficient& a, const Coefficient& b);
  friend Coefficient operator-(const Coefficient& a) { return -1 * a; }
  friend Coefficient operator-(const Coefficient& a, const Coefficient& b) { return a + -b; }
  /// The divisor must not be a sum.
  friend Coefficient operator/(const Coefficient& a, const Coefficient& b);

 private:
  /// factor * (product of the `numerator` weights) / (product of the `denominator` weights)
  struct Monomial {
    double factor;
    std::vector<int> numerator{}, denominator{};
  };

  std::vector<Monomial> terms_;
};

}  // namespace lfakit::detail
