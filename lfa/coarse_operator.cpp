#include "lfa/coarse_operator.hpp"

#include <algorithm>

#include "lfa/linalg/elimination.hpp"

namespace lfakit::detail {
namespace {

/// Far enough from zero for the determinant of a high-order operator to stand above rounding.
FrequencySearch coarse_search(FrequencyDomain domain) {
  domain.radius = 1e-2 / *std::max_element(domain.span.begin(), domain.span.end());
  return {domain, FrequencySearch::Density::coarse};
}

/// 1 or -1 if the determinant is real; else 0.
int determinant_sign(const std::vector<Complex>& a, int n) {
  const Complex phase = determinant(a, n).phase;
  return std::abs(phase.imag()) > 1e-3 ? 0 : phase.real() > 0 ? 1 : -1;
}

}  // namespace

std::vector<Real3> weak_directions(const Level& coarsest, FrequencyDomain domain) {
  if (domain.dimension == 1 || coarsest.layout.size() > 8) return {};
  const StencilSymbol op(coarsest.stencil, coarsest);
  const FrequencySearch search = coarse_search(std::move(domain));
  const double radius = search.domain().radius;
  const auto log_size = [&](const Real3& theta) {
    return log_determinants(op.on({&theta, 1}, {})).front() / 2;
  };
  const double typical = log_size(radius * Real3{0.8, 0.5, 0.33});
  if (!std::isfinite(typical)) return {};
  // The eighth root tames a determinant that all but vanishes.
  const auto weakness = [&](const Real3& theta, double, std::optional<std::size_t>) {
    return length(theta) > 1.01 * radius
               ? 0
               : std::exp(std::min((typical - log_size(theta)) / 8, 10.0));
  };
  std::vector<Real3> seeds;
  for (const Peak& peak : search.peaks(weakness)) {
    if (std::pow(peak.value, 8) < 4) continue;
    for (const double factor : {0.0001, 10.0}) seeds.push_back(factor * peak.theta);
  }
  return seeds;
}

std::optional<Real3> beside_pole(const Level& coarsest, FrequencyDomain domain) {
  constexpr int largest_examined = 128;
  if (coarsest.layout.size() > largest_examined) return {};
  const StencilSymbol op(coarsest.stencil, coarsest);
  const auto sign_at = [&](const Real3& theta) {
    return determinant_sign(op.at(theta), coarsest.layout.size());
  };
  const FrequencySearch search = coarse_search(std::move(domain));
  const auto& samples = search.samples();
  std::vector<int> signs(samples.size());
  std::transform(samples.begin(), samples.end(), signs.begin(),
                 [&](const auto& sample) { return sign_at(sample.theta); });
  for (std::size_t i = 0; i < samples.size(); ++i) {
    for (const int other : samples[i].neighbours) {
      if (signs[i] * signs[other] >= 0) continue;
      Real3 positive = samples[signs[i] > 0 ? i : other].theta;
      Real3 negative = samples[signs[i] > 0 ? other : i].theta;
      int sign = 1;
      for (int step = 0; step < 22 && sign != 0; ++step) {
        const Real3 middle = 0.5 * (positive + negative);
        sign = sign_at(middle);
        (sign > 0 ? positive : negative) = middle;
      }
      if (sign != 0) return positive;
    }
  }
  return {};
}

}  // namespace lfakit::detail
