#include "lfa/cycle_factor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include <numbers>
#include "lfa/search/ridges.hpp"
#include "lfa/symbol/spectrum.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

Real3 nudged(const Real3& theta, int dimension) {
  return theta + 1e-3 * (skew_direction * to_real(on_axes(dimension, 1, 0)));
}

/// A real symbol is even in theta, so it is within O(radius^2) of its limit; any other only
/// within O(radius). Closer in, rounding grows: like 1e-16 / radius^3 for a saddle point.
FrequencyDomain domain_of(const CycleSymbol& symbol, const ValleySamples& valleys) {
  const bool may_go_closer = !symbol.symmetries().arithmetic.is_real() &&
                             !symbol.hierarchy().levels[0].layout.has_constraint();
  return {symbol.hierarchy().dimension(), symbol.span(), symbol.symmetries().group,
          valleys.radius.value_or(may_go_closer ? 1e-4 : 1e-3)};
}

ValleySamples valleys_of(const CycleSymbol& symbol) {
  const Hierarchy& hierarchy = symbol.hierarchy();
  // About a minute of one core, and never fewer than there are even samples.
  const double entries = symbol_size(hierarchy) * (hierarchy.levels[0].layout.size() + 4);
  const auto most_samples = static_cast<std::size_t>(std::max(3e7 / entries, 400.0));
  return sample_valleys([&](const Real3& theta) { return symbol.coarsest_determinant(theta); },
                        domain_of(symbol, {}), hierarchy.levels.back().layout.size(), most_samples);
}

struct Roughness {
  double noise;           ///< as a share of the value
  bool is_sharp = false;  ///< a smooth peak, about as narrow as a millionth of its frequency
};

/// From second differences over tiny steps. Those of a smooth peak fall like the square of the
/// step, and those of rounding do not.
Roughness roughness_at(const Peak& top, const Objective& plain, double bearable) {
  const auto difference = [&](double step) {
    const auto beside = [&](double factor) { return plain(factor * top.theta, 0, {}); };
    return (top.value - 2 * beside(1 + step) + beside(1 + 2 * step)) / std::max(top.value, 0.1);
  };
  const double first = difference(1e-6);
  double wider = first;
  for (const double step : {1e-7, 1e-8, 1e-9, 1e-10}) {
    if (!(std::abs(wider) > bearable)) break;
    const double closer = difference(step);
    if (std::abs(100 * closer / wider - 1) < 0.3) return {0, true};
    wider = closer;
  }
  return {std::abs(first)};
}

}  // namespace

CycleFactor::CycleFactor(Hierarchy hierarchy, Symbols symbols)
    : symbol_(std::move(hierarchy)),
      valleys_(valleys_of(symbol_)),
      full_({domain_of(symbol_, valleys_), FrequencySearch::Density::full, valleys_.full}),
      coarse_({domain_of(symbol_, valleys_), FrequencySearch::Density::coarse, valleys_.coarse}) {
  constexpr double most_kept_entries = 4e6;  // each stands for some tens of doubles
  const double entries =
      symbol_size(symbol_.hierarchy()) * symbol_.hierarchy().levels[0].layout.size();
  keeps_symbols_ = symbols == Symbols::kept && entries * full_.search.size() < most_kept_entries;
}

FrequencySymbols CycleFactor::symbols_near(const Real3& theta) const {
  try {
    return symbol_.at(theta);
  } catch (const SingularSymbol&) {
    return symbol_.at(nudged(theta, domain().dimension));
  }
}

Propagator CycleFactor::propagator(const CycleWeights& weights, const Real3& theta,
                                   const KeptSearch* kept,
                                   std::optional<std::size_t> sample) const {
  ++evaluations_;
  const bool keeps = keeps_symbols_ && kept != nullptr && sample;
  if (keeps)
    std::call_once(kept->ready[*sample], [&] { kept->symbols[*sample] = symbols_near(theta); });
  try {
    return {hierarchy(), keeps ? kept->symbols[*sample] : symbols_near(theta), weights};
  } catch (const SingularSymbol&) {  // within the relaxation
    return {hierarchy(), symbol_.at(nudged(theta, domain().dimension)), weights};
  }
}

Objective CycleFactor::objective(const CycleWeights& weights, const KeptSearch* kept,
                                 Quantity quantity) const {
  return [this, &weights, kept, quantity](const Real3& theta, double floor,
                                          std::optional<std::size_t> sample) {
    return value_of(quantity, propagator(weights, theta, kept, sample), symbol_, floor);
  };
}

std::vector<Peak> CycleFactor::peaks_and_ridges(const CycleWeights& weights,
                                                const std::vector<Real3>& seeds) const {
  std::vector<std::vector<Complex>> spectra(full_.search.size());
  const auto recording = [&](const Real3& theta, double floor, std::optional<std::size_t> sample) {
    if (!sample) return spectral_radius(propagator(weights, theta), floor);
    LeadingSpectrum spectrum =
        leading_spectrum(propagator(weights, theta, &full_, sample), ridge_foot * floor);
    spectra[*sample] = std::move(spectrum.values);
    return spectrum.radius;
  };
  std::vector<Peak> peaks = full_.search.peaks(recording, {seeds});
  const auto spectrum_at = [&](const Real3& theta) {
    return leading_spectrum(propagator(weights, theta));
  };
  if (const auto ridge = highest_ridge(full_.search, spectra, spectrum_at, peaks.front().value))
    peaks.insert(peaks.begin(), {domain().canonical(ridge->theta), ridge->value});
  return peaks;
}

double CycleFactor::at(const CycleWeights& weights, const Real3& theta) const {
  return objective(weights, nullptr, Quantity::radius)(domain().canonical(theta), 0, {});
}

std::vector<Peak> CycleFactor::quick_peaks(const CycleWeights& weights,
                                           const SearchOptions& options, Quantity quantity) const {
  return coarse_.search.peaks(objective(weights, &coarse_, quantity), options);
}

bool CycleFactor::reaches_pole(Supremum& result, const Objective& plain,
                               const char* subject) const {
  if (!valleys_.pole || hierarchy().size() == 1) return false;
  const Peak top{*valleys_.pole, plain(*valleys_.pole, 0, {})};
  if (std::max(top.value, result.value()) <= 1) {
    result.warnings.push_back(
        fmt::format("the coarsest operator is singular at some frequencies; {} leaves out those "
                    "within 1e-7 of them",
                    subject));
    return false;
  }
  if (top.value > result.value()) result.peaks.insert(result.peaks.begin(), top);
  constexpr double short_of_digits = 0.1;  // the root of what three digits leave of a row's sum
  result.warnings.push_back(fmt::format(
      "the coarsest operator is indefinite, and singular at some frequencies, where {} has no "
      "bound; a mesh converges only if it misses them (see --grid and `validate`){}",
      subject,
      length(top.theta) < short_of_digits ? ". If its rows are meant to sum to zero, write the "
                                            "entries as fractions, or all to six digits or more"
                                          : ""));
  return true;
}

// Near zero a search can climb rounding errors, the sooner the higher the operator's order.
// The ball then grows until they are gone.
void CycleFactor::rise_above_rounding(Supremum& result, const Objective& plain,
                                      const std::vector<Real3>& seeds, const char* subject) const {
  for (FrequencyDomain wider = domain();;) {
    const Peak top = result.peaks.front();
    const bool near_zero = length(top.theta) < std::max(30 * wider.radius, 1e-3);
    // Symbols in a valley keep six digits, which a steep factor turns into four.
    const double bearable = valleys_.full.empty() ? 1e-5 : 5e-4;
    const auto [noise, is_sharp] = roughness_at(top, plain, bearable);
    if (noise > bearable && near_zero && wider.radius < 0.02) {
      wider.radius *= wider.radius < 1e-4 ? 10 : 3;
      result.peaks = FrequencySearch(wider, FrequencySearch::Density::full, valleys_.full)
                         .peaks(plain, {seeds});
      continue;
    }
    // The innermost graded samples lie on a plane, not on the sphere.
    result.limit_at_zero =
        !is_sharp && length(top.theta) < (valleys_.full.empty() ? 1.001 : 2) * wider.radius;
    if (result.limit_at_zero && top.value > std::max(1e-3, 1.1 * plain(2.0 * top.theta, 0, {}))) {
      result.warnings.push_back(fmt::format(
          "{} grows without bound as theta goes to zero: it gets worse on every finer mesh",
          subject));
    } else if (noise > 1e-3) {
      result.warnings.push_back(
          fmt::format("an operator is nearly singular at the worst frequency; rounding "
                      "changes {} there by about {:.1g} of its value",
                      subject, noise));
    }
    if (wider.radius > std::max(domain().radius, 3.5e-3)) {
      result.warnings.push_back(fmt::format(
          "frequencies within {:.1g} of zero were left out, since rounding hides {} there",
          wider.radius, subject));
    }
    return;
  }
}

Supremum CycleFactor::supremum(const CycleWeights& weights, const std::vector<Real3>& seeds,
                               Quantity quantity) const {
  Supremum result{quantity == Quantity::radius
                      ? peaks_and_ridges(weights, seeds)
                      : full_.search.peaks(objective(weights, &full_, quantity), {seeds})};
  const Objective plain = objective(weights, nullptr, quantity);
  const char* subject = name_of(quantity);
  if (!reaches_pole(result, plain, subject)) rise_above_rounding(result, plain, seeds, subject);
  if (!valleys_.is_complete) {
    result.warnings.push_back(
        fmt::format("the operator is far weaker in some directions than in others, and with a "
                    "symbol this large part of the search along them was skipped for its cost, so "
                    "{} may be too low; fewer levels or a smaller block get the whole search",
                    subject));
  }
  return result;
}

void check_grid(const Hierarchy& hierarchy, int count) {
  constexpr double most_frequencies = 4e6;
  require_range("grid", count, 1, 1 << 20);
  const Index3 span = hierarchy.levels.back().span();
  double frequencies = 1;
  bool hits_zero = true;
  for (int axis = 0; axis < hierarchy.dimension(); ++axis) {
    const int common = std::gcd(count, span[axis]);
    frequencies *= static_cast<double>(count) / common;
    hits_zero = hits_zero && span[axis] / common % 2 == 0;
  }
  if (hits_zero) {
    throw InputError("grid",
                     fmt::format("one of these frequencies is zero on the coarsest level, where "
                                 "its operator is singular; use a multiple of {}",
                                 std::lcm(span[0], std::lcm(span[1], span[2]))));
  }
  if (frequencies > most_frequencies) {
    throw InputError(
        "grid", fmt::format("that is {:.2g} low frequencies, too many for memory and time; the "
                            "limit is {:.0f}. Without --grid you get the supremum",
                            frequencies, most_frequencies));
  }
}

Peak CycleFactor::on_grid(const CycleWeights& weights, int count, Quantity quantity) const {
  return highest_on(lattice_frequencies(domain(), count, true),
                    objective(weights, nullptr, quantity));
}

double CycleFactor::on_periodic_mesh(const CycleWeights& weights, const Index3& cells) const {
  const auto radius = [&](const Real3& theta, double floor, std::optional<std::size_t>) {
    return spectral_radius(Propagator(hierarchy(), symbol_.at(theta), weights), floor);
  };
  if (cells == on_axes(domain().dimension, cells[0], 1))  // only a square has all the symmetries
    return highest_on(lattice_frequencies(domain(), cells[0], false), radius).value;
  std::vector<Real3> frequencies;
  for (const Index3& periods : box(floor_div(cells, symbol_.span())))
    frequencies.push_back(2 * std::numbers::pi * to_real(periods) / cells);
  return highest_on(frequencies, radius).value;
}

}  // namespace lfakit::detail
