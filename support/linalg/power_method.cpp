#include "support/linalg/power_method.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/linalg/dense.hpp"
#include "support/linalg/kernels.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace lfakit::detail {

DensePower::DensePower(Blocks first) : matrix(std::move(first)) { normalize(); }

void DensePower::normalize() {
  const double norm = matrix.norm();
  if (!std::isfinite(norm)) throw Overflow();
  log_scale += norm > 1e-300 ? std::log(norm) : -INFINITY;
  factor = norm > 1e-300 ? 1 / norm : 0;
  if (norm < 1e-50 || norm > 1e50) matrix *= std::exchange(factor, 1);
}

void DensePower::multiply(const DensePower& other) {
  if (matrix.rows() > 200) throw_if_stopped();
  matrix = Blocks().plus_product(factor * other.factor, matrix, other.matrix);
  exponent += other.exponent;
  log_scale += other.log_scale;
  normalize();
}

void DensePower::apply(const double* in, double* out) const {
  const int n = matrix.rows();
  multiply_blocks({1, n, n, 1, matrix[0], matrix.stride(), in, out, factor});
}

double DensePower::root(double modulus) const {
  return std::exp((std::log(modulus) + log_scale) / exponent);
}

double DensePower::bound() const { return std::exp(log_scale / exponent); }

PowerMethod::PowerMethod(int size) : vectors_(1, 3, size) {
  Random random(0);
  std::generate_n(vectors_[0], size, [&] { return random.uniform(-1, 1); });
}

void PowerMethod::advance(const DensePower& power, double floor) {
  constexpr int steps = 6;  // between normalizations
  const int n = vectors_.columns();
  double* x = vectors_[0];
  for (int done = 0; done < n / 2 && !has_vanished_ && !(bound() < floor); done += steps) {
    for (int step = 0; step < steps; step += 2) {
      power.apply(x, vectors_[1]);
      power.apply(vectors_[1], x);
    }
    const double norm = std::sqrt(dot(n, x, x));
    has_vanished_ = !(norm > 1e-100);
    if (has_vanished_) return;
    assign_scaled(n, 1 / norm, x, x);
    const double gain = std::log(norm) + steps * power.log_scale;
    log_norm_ += gain;
    exponent_ += steps * power.exponent;
    growth_ = std::exp(gain / (steps * power.exponent));
  }
}

double PowerMethod::bound() const {
  constexpr double log_component = -9.2;  // log(1e-4), the assumed |y . x|
  return exponent_ == 0 ? INFINITY : std::exp((log_norm_ - log_component) / exponent_);
}

// Two steps of Arnoldi's method, which give the matrix [a b; c d] and the remainder e.
std::optional<double> PowerMethod::radius(const DensePower& power, double tolerance) {
  if (exponent_ == 0 || has_vanished_) return {};
  const int n = vectors_.columns();
  const double* x = vectors_[0];
  double* y = vectors_[1];
  double* z = vectors_[2];
  const auto project_out = [n](const double* unit, double* from) {
    const double component = dot(n, unit, from);
    add_scaled(n, -component, unit, from);
    return component;
  };
  power.apply(x, y);
  double a = project_out(x, y);
  a += project_out(x, y);
  const double c = std::sqrt(dot(n, y, y));
  if (c <= tolerance * std::abs(a)) return power.root(std::abs(a));
  assign_scaled(n, 1 / c, y, y);
  power.apply(y, z);
  const double b = project_out(x, z);
  const double d = project_out(y, z);
  const double e = std::sqrt(dot(n, z, z));
  const double mean = (a + d) / 2;
  const double square = (a - d) * (a - d) / 4 + b * c;
  const Complex value = square < 0 ? Complex(mean, std::sqrt(-square))
                                   : mean + std::copysign(std::sqrt(square), mean);
  // Its Ritz vector is (value - d, c).
  const double residual = e * c / std::sqrt(std::norm(value - d) + c * c);
  const double modulus = std::sqrt(std::norm(value));
  return residual <= tolerance * modulus ? std::optional(power.root(modulus)) : std::nullopt;
}

}  // namespace lfakit::detail
