#include "lfa/walls/strip_spectrum.hpp"

#include <algorithm>
#include <numeric>

#include "support/linalg/arnoldi.hpp"
#include "support/linalg/kernels.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

/// Arnoldi's method runs on this power, which is odd to keep lambda apart from -lambda.
constexpr int strip_exponent = 5;

double root_of(Complex value) { return std::pow(std::abs(value), 1.0 / strip_exponent); }

ArnoldiOptions options_for(Accuracy accuracy) {
  if (accuracy == Accuracy::rough) return {.tolerance = 1e-3, .first_check = 8, .most_steps = 12};
  return {.tolerance = 1e-4, .first_check = 9, .most_steps = 24};
}

/// Starts Arnoldi from E^3 `start`, to get past the transient growth of components that later
/// decay. Returns nothing if E^3 `start` is zero.
std::vector<RitzPair> strip_pairs(const StripPropagator& propagator, ArnoldiOptions options,
                                  Order order) {
  const std::size_t size = propagator.size();
  if (options.start.empty()) {
    Random random(0);
    options.start.resize(size);
    for (double& entry : options.start) entry = random.uniform(-1, 1);
  }
  propagator.apply(options.start, 3, order);
  const double squares = dot(size, options.start.data(), options.start.data());
  if (!std::isfinite(squares)) throw Overflow();
  if (squares == 0) return {};
  const auto map = [&](const double* in, double* out) {
    std::copy_n(in, size, out);
    propagator.apply({out, size}, strip_exponent, order);
  };
  return arnoldi(size, map, options).pairs;
}

}  // namespace

double strip_radius(const StripPropagator& propagator, Accuracy accuracy, double floor) {
  ArnoldiOptions options = options_for(accuracy);
  options.floor = std::pow(floor, strip_exponent);
  const auto pairs = strip_pairs(propagator, options, Order::forward);
  return pairs.empty() ? 0 : root_of(pairs.front().value);
}

std::vector<Mode> leading_modes(const StripPropagator& propagator, Accuracy accuracy, int count) {
  ArnoldiOptions options = options_for(accuracy);
  options.extra = count - 1;
  options.vectors = true;
  auto right = strip_pairs(propagator, options, Order::forward);
  if (right.empty()) return {};
  // Started from the right eigenvectors, the left eigenvectors converge sooner, and within a
  // cluster they are the same mixture of modes.
  options.most_steps = std::max(options.first_check, options.most_steps / 2);
  options.start.assign(propagator.size(), 0);
  for (const RitzPair& pair : right) {
    for (std::size_t i = 0; i < pair.vector.size(); ++i)
      options.start[i] += pair.vector[i].real() + pair.vector[i].imag();
  }
  const auto left = strip_pairs(propagator, options, Order::backward);
  if (left.empty()) return {};
  std::vector<Mode> modes;
  for (RitzPair& x : right) {
    const RitzPair& y = matching_pair(left, x);
    if (modes.empty() || std::abs(y.value - x.value) <= 0.01 * std::abs(x.value))
      modes.push_back(make_mode(root_of(x.value), std::move(x.vector), y.vector));
  }
  return modes;
}

}  // namespace lfakit::detail
