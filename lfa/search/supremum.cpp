#include "lfa/search/supremum.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lfakit::detail {
namespace {

struct Roughness {
  double noise;           ///< as a share of the value
  bool is_sharp = false;  ///< a smooth peak, about as narrow as a millionth of its frequency
};

/// Estimates the rounding noise from second differences over tiny steps. At a smooth peak they fall
/// like the square of the step; with rounding noise they do not.
Roughness roughness_at(const Peak& top, const Objective& plain, double noise_tolerance) {
  const auto difference = [&](double step) {
    const auto beside = [&](double factor) { return plain(factor * top.theta, 0, {}); };
    return (top.value - 2 * beside(1 + step) + beside(1 + 2 * step)) / std::max(top.value, 0.1);
  };
  const double first = difference(1e-6);
  if (std::abs(first) > noise_tolerance && std::abs(difference(-1e-6)) < 1e-4 * std::abs(first))
    return {0};  // smooth on the other side: this is the edge of a jump
  double wider = first;
  for (const double step : {1e-7, 1e-8, 1e-9, 1e-10}) {
    if (!(std::abs(wider) > noise_tolerance)) break;
    const double closer = difference(step);
    const auto is_on_parabola = [&](double wide_difference, double steps) {
      return std::abs(steps * steps * closer / wide_difference - 1) < 0.3;
    };
    // Test two step ratios, since noise sometimes passes one test by chance.
    if (is_on_parabola(wider, 10) && is_on_parabola(difference(3 * step), 3)) return {0, true};
    wider = closer;
  }
  return {std::abs(first)};
}

}  // namespace

Real3 nudged(const Real3& theta, int dimension) {
  return theta + 1e-3 * (skew_direction * to_real(on_axes(dimension, 1, 0)));
}

void rise_above_rounding(Supremum& result, const Objective& plain, const FrequencyDomain& domain,
                         const ValleySamples& valleys, const std::vector<Real3>& seeds,
                         const char* subject) {
  for (FrequencyDomain wider = domain;;) {
    const Peak top = result.peaks.front();
    const bool near_zero = length(top.theta) < std::max(30 * wider.radius, 1e-3);
    // Symbols in a valley are accurate to six digits, which leaves four where the factor is steep.
    const double noise_tolerance = valleys.full.empty() ? 1e-5 : 5e-4;
    const auto [noise, is_sharp] = roughness_at(top, plain, noise_tolerance);
    if (noise > noise_tolerance && near_zero && wider.radius < 0.02) {
      wider.radius *= wider.radius < 1e-4 ? 10 : 3;
      result.peaks = FrequencySearch(wider, FrequencySearch::Density::full, valleys.full)
                         .peaks(plain, {seeds});
      continue;
    }
    // The innermost graded samples lie on a plane, not on the sphere.
    result.limit_at_zero =
        !is_sharp && length(top.theta) < (valleys.full.empty() ? 1.001 : 2) * wider.radius;
    const bool is_rising =
        result.limit_at_zero && top.value > std::max(1e-3, 1.1 * plain(2.0 * top.theta, 0, {}));
    const bool is_unbounded = is_rising && plain(0.5 * top.theta, 0, {}) > top.value;
    if (is_unbounded) {
      result.warnings.push_back(fmt::format(
          "{} grows without bound as theta goes to zero: it gets worse on every finer mesh",
          subject));
    } else if (noise > 1e-3) {
      result.warnings.push_back(
          fmt::format("an operator is nearly singular at the worst frequency; rounding "
                      "changes {} there by about {:.1g} of its value",
                      subject, noise));
    }
    // A small excluded ball needs a warning only if the value is still rising at its surface.
    if (wider.radius > std::max(domain.radius, is_rising && !is_unbounded ? 0 : 3.5e-3)) {
      result.warnings.push_back(fmt::format(
          "frequencies within {:.1g} of zero were left out, since rounding hides {} there",
          wider.radius, subject));
    }
    return;
  }
}

}  // namespace lfakit::detail
