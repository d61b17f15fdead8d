// Arnoldi's method needs few steps on a power of the symbol, whose leading eigenvalues are well
// separated. Small symbols are squared as dense matrices; large ones are only ever applied to
// vectors. Where eigenvectors are needed the exponent is odd, which keeps lambda apart from
// -lambda.
#include "lfa/symbol/spectrum.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "support/linalg/arnoldi.hpp"
#include "support/linalg/kernels.hpp"
#include "support/linalg/power_method.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

constexpr int extra_values = 4;  // of a LeadingSpectrum

/// E^exponent = exp(log_scale) times what `map` applies.
struct Power {
  int size;
  LinearMap map;
  int exponent;
  double log_scale;

  [[nodiscard]] double modulus(Complex value) const {
    return std::exp((std::log(std::abs(value)) + log_scale) / exponent);
  }
};

Power as_map(const DensePower& power) {
  return {power.matrix.rows(), [&power](const double* in, double* out) { power.apply(in, out); },
          power.exponent, power.log_scale};
}

bool is_small(const Propagator& propagator) { return propagator.size() <= 72; }

/// D such that D^-1 E D has no huge rows, judged by a few random vectors. A pressure's rows are
/// 1 / (h theta) times the others, which would cost that factor in accuracy.
std::vector<double> row_scales(const Propagator& propagator) {
  constexpr int probes = 4;
  Blocks x(1, propagator.size(), probes);
  Random random(0);
  for (int i = 0; i < x.height(); ++i)
    std::generate_n(x[i], probes, [&] { return random.uniform(-1, 1); });
  x = propagator.apply(std::move(x));
  if (!std::isfinite(x.norm())) throw Overflow();
  std::vector<double> scales(x.height());
  for (int i = 0; i < x.height(); ++i) scales[i] = std::sqrt(dot(probes, x[i], x[i]));
  auto sorted = scales;
  const auto middle = sorted.begin() + std::ssize(sorted) / 2;
  std::nth_element(sorted.begin(), middle, sorted.end());
  for (double& scale : scales) scale = std::max(1.0, scale / std::max(*middle, 1.0));
  return scales;
}

/// A power of D^-1 E D, for a Propagator or a SplitSymbol.
template <class Symbol>
Power matrix_free_power(const Symbol& symbol, const std::vector<double>& scales) {
  constexpr int exponent = 3;
  const int n = static_cast<int>(scales.size());
  const auto map = [&symbol, scales, n](const double* in, double* out) {
    throw_if_stopped();
    Blocks x(1, n, 1);
    for (int i = 0; i < n; ++i) x[0][i] = in[i] * scales[i];
    for (int i = 0; i < exponent; ++i) x = symbol.apply(std::move(x));
    for (int i = 0; i < n; ++i) out[i] = x[0][i] / scales[i];
  };
  return {n, map, exponent, 0};
}

std::vector<RitzPair> leading_pairs(const Power& power, ArnoldiOptions options) {
  // The members of a tight cluster are slow to tell apart, and any of them will do. After as many
  // steps as there are rows the basis is complete, and the residual is zero.
  double usable_residual = 1e-6;
  for (options.most_steps = 90;; options.most_steps *= 3) {
    ArnoldiResult result = arnoldi(power.size, power.map, options);
    if (result.converged || result.residual < usable_residual || options.most_steps >= power.size)
      return std::move(result.pairs);
    options.first_check = 2 * options.most_steps;
    options.tolerance = std::max(options.tolerance, 1e-5);
    usable_residual = 1e-3;
  }
}

/// The eigenvectors' real and imaginary parts in neighbouring columns, scaled back by `scales`.
Blocks as_columns(const std::vector<RitzPair>& pairs, const std::vector<double>& scales) {
  Blocks columns(1, static_cast<int>(scales.size()), 2 * static_cast<int>(pairs.size()));
  for (int i = 0; i < columns.height(); ++i) {
    for (std::size_t k = 0; k < pairs.size(); ++k) {
      columns[i][2 * k] = scales[i] * pairs[k].vector[i].real();
      columns[i][2 * k + 1] = scales[i] * pairs[k].vector[i].imag();
    }
  }
  return columns;
}

/// The power does not determine an eigenvalue's argument, so the argument is taken from the
/// Rayleigh quotient of the unit eigenvector.
template <class Apply>
LeadingSpectrum spectrum_of(const Power& power, const ArnoldiOptions& options,
                            const std::vector<double>& scales, const Apply& apply) {
  const auto pairs = leading_pairs(power, options);
  LeadingSpectrum result{power.modulus(pairs.front().value)};
  if (!options.vectors) return result;
  const Blocks image = apply(as_columns(pairs, scales));
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    Complex quotient = 0;
    for (int i = 0; i < image.height(); ++i) {
      quotient +=
          std::conj(pairs[k].vector[i]) * Complex(image[i][2 * k], image[i][2 * k + 1]) / scales[i];
    }
    const double angle = pairs[k].value.imag() != 0 ? std::abs(std::arg(quotient))
                         : quotient.real() < 0      ? std::numbers::pi
                                                    : 0;
    const Complex value = std::polar(power.modulus(pairs[k].value), angle);
    result.values.push_back(pairs[k].value.imag() != 0 ? value : value.real());
  }
  return result;
}

LeadingSpectrum whole_spectrum(const Blocks& matrix) {
  auto values = eigenvalues(matrix);
  std::erase_if(values, [](Complex value) { return value.imag() < 0; });
  return {std::abs(values.front()), values};
}

/// All eigenvalues, unless a norm bound makes them needless.
LeadingSpectrum tiny_spectrum(const Blocks& matrix, double floor) {
  DensePower power(matrix);
  while (floor > 0 && power.bound() >= floor && power.exponent < 64) power.multiply(power);
  if (power.bound() < floor || power.bound() == 0) return {power.bound()};
  return whole_spectrum(matrix);
}

LeadingSpectrum spectrum_by_squaring(const Blocks& matrix, DensePower power, double floor,
                                     int extra, double tolerance) {
  // A higher power would lose the other eigenvalues to rounding.
  const int highest_power = extra > 0 ? 32 : 64;
  PowerMethod vector(power.matrix.rows());
  bool may_be_low = floor > 0;
  for (;; power.multiply(power)) {
    if (power.bound() < floor || power.bound() == 0) return {power.bound()};
    if (power.exponent == highest_power) break;
    const bool may_converge = extra == 0 && power.exponent >= 4;
    if (!may_be_low && !may_converge) continue;
    vector.advance(power, floor);
    if (vector.bound() < floor) return {vector.bound()};
    may_be_low = vector.growth() < floor;
    if (const auto radius = may_converge ? vector.radius(power, tolerance) : std::nullopt)
      return {*radius};
  }
  if (extra > 0) power.multiply(DensePower(matrix));
  const ArnoldiOptions options{
      .extra = extra, .tolerance = 1e-9, .first_check = extra > 0 ? 8 : 5, .vectors = extra > 0};
  return spectrum_of(as_map(power), options, std::vector<double>(power.matrix.rows(), 1),
                     [&](const Blocks& x) { return matrix * x; });
}

LeadingSpectrum dense_spectrum(Blocks matrix, double floor, int extra, double tolerance) {
  if (matrix.rows() == 1 && std::isfinite(matrix[0][0])) return {std::abs(matrix[0][0])};
  balance(matrix);
  constexpr int tiny_size = 9;
  if (matrix.rows() <= tiny_size) return tiny_spectrum(matrix, floor);

  DensePower first(matrix);
  const double norm = first.bound();
  LeadingSpectrum result = spectrum_by_squaring(matrix, std::move(first), floor, extra, tolerance);
  // If the norm is N times the spectral radius, rounding can change the eigenvalues by a relative
  // sqrt(1e-16 N^3) with squaring, but only by sqrt(1e-16 N^2) with the QR iteration.
  constexpr double most_radii = 1e3;
  const bool is_safe = result.radius < floor || norm <= most_radii * result.radius;
  return is_safe ? result : whole_spectrum(matrix);
}

LeadingSpectrum spectrum(const Propagator& propagator, double floor, int extra, double tolerance) {
  if (is_small(propagator)) return dense_spectrum(propagator.matrix(), floor, extra, tolerance);
  const auto scales = row_scales(propagator);
  const auto split = propagator.split();
  const Power power =
      split ? matrix_free_power(*split, scales) : matrix_free_power(propagator, scales);
  const ArnoldiOptions options{.extra = extra,
                               .tolerance = std::max(tolerance, 1e-8),
                               .floor = std::pow(floor, power.exponent),
                               .first_check = 12,
                               .vectors = extra > 0};
  return spectrum_of(power, options, scales,
                     [&](Blocks x) { return propagator.apply(std::move(x)); });
}

}  // namespace

double spectral_radius(Blocks matrix, double floor) {
  return dense_spectrum(std::move(matrix), floor, 0, fine_tolerance).radius;
}

double spectral_radius(const Propagator& propagator, double floor, double tolerance) {
  return spectrum(propagator, floor, 0, tolerance).radius;
}

LeadingSpectrum leading_spectrum(Blocks matrix, double floor) {
  return dense_spectrum(std::move(matrix), floor, extra_values, fine_tolerance);
}

LeadingSpectrum leading_spectrum(const Propagator& propagator, double floor) {
  return spectrum(propagator, floor, extra_values, fine_tolerance);
}

std::vector<Mode> leading_modes(const Propagator& propagator, int count) {
  std::vector<double> moduli;
  ArnoldiOptions options{.wanted = count, .tolerance = 1e-7, .vectors = true};
  std::vector<RitzPair> right;
  std::vector<RitzPair> left;
  std::vector<double> scale;
  const auto solve = [&](const Power& power, const Power& transpose) {
    right = leading_pairs(power, options);
    left = leading_pairs(transpose, options);
    const double least = 1e-4 * std::abs(right.front().value);  // above the tolerance
    std::erase_if(right, [&](const RitzPair& pair) { return std::abs(pair.value) < least; });
    for (const RitzPair& pair : right) moduli.push_back(power.modulus(pair.value));
  };
  if (is_small(propagator)) {
    Blocks matrix = propagator.matrix();
    scale = balance(matrix);
    const DensePower first(std::move(matrix));
    DensePower power = first;
    while (power.exponent < 16) power.multiply(power);
    power.multiply(first);
    DensePower transpose = power;
    transpose.matrix = transposed(power.matrix);
    options.first_check = 9;
    solve(as_map(power), as_map(transpose));
  } else {
    options.first_check = 24;
    scale = row_scales(propagator);
    auto reciprocal = scale;
    for (double& entry : reciprocal) entry = 1 / entry;
    const auto solve_with = [&](const auto& symbol) {
      solve(matrix_free_power(symbol, scale), matrix_free_power(symbol.transposed(), reciprocal));
    };
    const auto split = propagator.split();
    split ? solve_with(*split) : solve_with(propagator);
  }

  std::vector<Mode> modes;
  for (std::size_t k = 0; k < right.size(); ++k) {
    Mode& mode = modes.emplace_back(
        make_mode(moduli[k], right[k].vector, matching_pair(left, right[k]).vector));
    for (std::size_t i = 0; i < scale.size(); ++i) {
      mode.right[i] *= scale[i];
      mode.left[i] /= scale[i];
    }
  }
  return modes;
}

}  // namespace lfakit::detail
