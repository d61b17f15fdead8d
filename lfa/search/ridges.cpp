#include "lfa/search/ridges.hpp"

#include <algorithm>

#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

constexpr std::size_t most_ridges = 4;
/// A ridge is looked for beside at most this many samples. Each look costs far less than a climb.
constexpr std::size_t most_ridge_starts = 16;
/// Ridges are looked for where the radius is at least this share of the search's floor.
constexpr double ridge_foot = 0.8;
/// Hidden peaks are looked for where the radius is at least this share of the highest peak.
constexpr double hidden_foot = 0.93;

struct RidgeStart {
  std::size_t sample;
  Complex pair;
  double distance;  // of the pair from +-height
};

std::optional<Complex> nearest_pair(const std::vector<Complex>& values, Complex target) {
  std::optional<Complex> best;
  for (const Complex value : values) {
    if (value.imag() > 0 && (!best || std::abs(value - target) < std::abs(*best - target)))
      best = value;
  }
  return best;
}

/// The samples with a pair near +-height that may reach the real axis before the next sample.
std::vector<RidgeStart> starts_of_ridges(const FrequencySearch& search,
                                         const std::vector<std::vector<Complex>>& spectra,
                                         double height) {
  std::vector<RidgeStart> candidates;
  for (std::size_t i = 0; i < spectra.size(); ++i) {
    for (const double target : {height, -height}) {
      const auto pair = nearest_pair(spectra[i], target);
      if (!pair || std::abs(*pair - target) > 0.6 * height || pair->imag() < 1e-4 * height)
        continue;
      double movement = 0;
      for (const int neighbour : search.samples()[i].neighbours) {
        const auto other = nearest_pair(spectra[neighbour], *pair);
        movement = std::max(movement, other ? std::abs(*other - *pair) : pair->imag());
      }
      if (std::abs(*pair - target) <= 1.5 * movement)
        candidates.push_back({i, *pair, std::abs(*pair - target)});
    }
  }
  std::stable_sort(
      candidates.begin(), candidates.end(),
      [](const RidgeStart& a, const RidgeStart& b) { return a.distance < b.distance; });
  std::vector<RidgeStart> apart;
  for (const RidgeStart& candidate : candidates) {
    const auto& neighbours = search.samples()[candidate.sample].neighbours;
    const auto is_beside = [&](const RidgeStart& other) {
      return other.pair.real() * candidate.pair.real() > 0 &&
             std::count(neighbours.begin(), neighbours.end(), other.sample) > 0;
    };
    if (apart.size() < most_ridge_starts && std::none_of(apart.begin(), apart.end(), is_beside))
      apart.push_back(candidate);
  }
  return apart;
}

/// -(t - l1)(t - l2), for the conjugate pair or the two real eigenvalues that continue `pair`.
double excess(std::vector<Complex> values, Complex pair, double t) {
  const auto complex = nearest_pair(values, pair);
  std::erase_if(values, [](Complex value) { return value.imag() != 0; });
  std::sort(values.begin(), values.end(),
            [&](Complex a, Complex b) { return std::abs(a - pair) < std::abs(b - pair); });
  if (values.size() >= 2 && (!complex || std::abs(values[1] - pair) < std::abs(*complex - pair))) {
    return -((t - values[0]) * (t - values[1])).real();
  }
  return complex ? -std::norm(t - *complex) : -t * t;
}

std::optional<Peak> highest_above(const std::vector<Peak>& tops, double height) {
  const auto best = std::max_element(
      tops.begin(), tops.end(), [](const Peak& a, const Peak& b) { return a.value < b.value; });
  return best != tops.end() && best->value > (1 + 1e-6) * height ? std::optional(*best)
                                                                 : std::nullopt;
}

/// Among other real eigenvalues the hill of a pair is hard to follow. But the ridge then has wide
/// flanks, which show half a step from the sample.
Peak peak_between_samples(const FrequencySample& sample, const FrequencyDomain& domain,
                          const Objective& radius, double height) {
  Peak best{sample.theta, 0};
  for (const Real3& step : sample.chart.steps) {
    if (sample.chart.on_sphere || step == Real3{}) continue;
    for (const double share : {-0.5, 0.5}) {
      const Real3 theta = domain.canonical(sample.theta + share * step);
      if (const double value = radius(theta, hidden_foot * height, {}); value > best.value)
        best = {theta, value};
    }
  }
  if (best.value < hidden_foot * height) return best;
  return climb_from(best, sample.chart.scaled(0.25), domain, radius,
                    {.tolerance = 1e-7 * height, .rival = height});
}

/// The top of the highest ridge above `height`, given the leading eigenvalues at each sample.
std::optional<Peak> highest_ridge(const FrequencySearch& search,
                                  const std::vector<std::vector<Complex>>& spectra,
                                  const Objective& radius, const SpectrumAt& spectrum_at,
                                  double height) {
  const auto candidates = starts_of_ridges(search, spectra, height);
  std::vector<Peak> tops(candidates.size());
  parallel_for(candidates.size(), [&](std::size_t k) {
    const auto& sample = search.samples()[candidates[k].sample];
    Peak& top = tops[k] = {sample.theta, height};
    // Each higher point raises t, which closes in on the top of the ridge.
    Chart chart = sample.chart;
    for (int round = 0; round < 6 && k < most_ridges; ++round, chart = chart.scaled(0.5)) {
      const double t = std::copysign(top.value, candidates[k].pair.real());
      const auto hill = [&](const Real3& theta, double, std::optional<std::size_t>) {
        LeadingSpectrum spectrum = spectrum_at(theta, 0, {});
        if (spectrum.radius > top.value) top = {theta, spectrum.radius};
        return excess(std::move(spectrum.values), candidates[k].pair, t);
      };
      const Real3 from = top.theta;
      climb_from({from, hill(from, 0, {})}, chart, search.domain(), hill, {1e-6 * t * t, 0, 4});
      if (top.value <= (1 + 1e-5) * std::abs(t)) break;
    }
    if (top.value <= height) top = peak_between_samples(sample, search.domain(), radius, height);
  });
  return highest_above(tops, height);
}

/// Whether the sample's leading eigenvalue has a local maximum at the sample, although a different
/// eigenvalue gives a neighbour a larger radius.
bool is_hidden_summit(const FrequencySample& sample, Complex leading,
                      const std::vector<std::vector<Complex>>& spectra) {
  bool is_hidden = false;
  for (const int neighbour : sample.neighbours) {
    const std::vector<Complex>& values = spectra[neighbour];
    if (values.empty() || std::abs(values.front()) <= std::abs(leading)) continue;
    const Complex same = *std::min_element(values.begin(), values.end(), [&](Complex a, Complex b) {
      return std::abs(a - leading) < std::abs(b - leading);
    });
    if (std::abs(same) > std::abs(leading)) return false;
    is_hidden = true;
  }
  return is_hidden;
}

/// The highest peak reached from the samples that pass `is_hidden_summit`, if it is above `height`.
std::optional<Peak> highest_hidden_peak(const FrequencySearch& search,
                                        const std::vector<std::vector<Complex>>& spectra,
                                        const Objective& radius, double height) {
  std::vector<std::pair<double, std::size_t>> starts;
  for (std::size_t i = 0; i < spectra.size(); ++i) {
    if (spectra[i].empty() || std::abs(spectra[i].front()) < hidden_foot * height) continue;
    if (is_hidden_summit(search.samples()[i], spectra[i].front(), spectra))
      starts.emplace_back(std::abs(spectra[i].front()), i);
  }
  std::sort(starts.begin(), starts.end(), std::greater());
  std::vector<Peak> tops(std::min(starts.size(), most_ridges));
  parallel_for(tops.size(), [&](std::size_t k) {
    const FrequencySample& sample = search.samples()[starts[k].second];
    tops[k] = climb_from({sample.theta, starts[k].first}, sample.chart, search.domain(), radius,
                         {.tolerance = 1e-7 * height, .rival = height});
  });
  return highest_above(tops, height);
}

}  // namespace

std::vector<Peak> peaks_and_ridges(const FrequencySearch& search, const Objective& radius,
                                   const SpectrumAt& spectrum_at, const std::vector<Real3>& seeds) {
  std::vector<std::vector<Complex>> spectra(search.size());
  const auto recording = [&](const Real3& theta, double floor, std::optional<std::size_t> sample) {
    if (!sample) return radius(theta, floor, sample);
    LeadingSpectrum spectrum = spectrum_at(theta, ridge_foot * floor, sample);
    spectra[*sample] = std::move(spectrum.values);
    return spectrum.radius;
  };
  std::vector<Peak> peaks = search.peaks(recording, {seeds});
  if (const auto hidden = highest_hidden_peak(search, spectra, radius, peaks.front().value))
    peaks.insert(peaks.begin(), *hidden);
  if (const auto ridge = highest_ridge(search, spectra, radius, spectrum_at, peaks.front().value))
    peaks.insert(peaks.begin(), {search.domain().canonical(ridge->theta), ridge->value});
  return peaks;
}

}  // namespace lfakit::detail
