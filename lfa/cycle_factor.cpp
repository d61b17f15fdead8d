#include "lfa/cycle_factor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include <numbers>
#include "lfa/search/ridges.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// Chooses the radius of the ball that is excluded around zero. A real symbol is even in theta, so
/// it is within O(radius^2) of its limit; a complex symbol is only within O(radius). A smaller
/// radius increases the rounding error, like 1e-16 / radius^3 for a saddle-point system.
FrequencyDomain domain_of(const CycleSymbol& symbol, const ValleySamples& valleys) {
  const bool may_go_closer = !symbol.symmetries().arithmetic.is_real() &&
                             !symbol.hierarchy().levels[0].layout.has_constraint();
  return {symbol.hierarchy().dimension(), symbol.span(), symbol.symmetries().group,
          valleys.radius.value_or(may_go_closer ? 1e-4 : 1e-3)};
}

ValleySamples valleys_of(const CycleSymbol& symbol) {
  const Hierarchy& hierarchy = symbol.hierarchy();
  // About a minute on one core, but no fewer than the number of uniform samples.
  const double entries = symbol_size(hierarchy) * (hierarchy.levels[0].layout.size() + 4);
  const auto most_samples = static_cast<std::size_t>(std::max(3e7 / entries, 400.0));
  return sample_valleys([&](const Real3& theta) { return symbol.coarsest_determinant(theta); },
                        domain_of(symbol, {}), hierarchy.levels.back().layout.size(), most_samples);
}

/// The size of the coarsest cell sets the width of the peaks. If a colouring halves the frequency
/// domain again, a quarter of the samples gives the usual spacing. Small symbols are cheap enough
/// to keep the full density.
FrequencySearch::Density density_for(const Hierarchy& hierarchy) {
  constexpr double large_symbol = 100;
  const Index3& tile = hierarchy.levels.back().layout.tile();
  const bool is_shrunk = *std::min_element(tile.begin(), tile.begin() + hierarchy.dimension()) > 1;
  return is_shrunk && hierarchy.levels[0].layout.size() > large_symbol
             ? FrequencySearch::Density::coarse
             : FrequencySearch::Density::full;
}

}  // namespace

CycleFactor::CycleFactor(Hierarchy hierarchy, Symbols symbols)
    : symbol_(std::move(hierarchy)),
      valleys_(valleys_of(symbol_)),
      full_({domain_of(symbol_, valleys_), density_for(symbol_.hierarchy()), valleys_.full}),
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
  const auto make = [this](const Real3& at) { return symbols_near(at); };
  const bool keeps = keeps_symbols_ && kept != nullptr;
  if (keeps && sample)
    std::call_once(kept->ready[*sample], [&] { kept->symbols[*sample] = make(theta); });
  try {
    if (!keeps) return {hierarchy(), make(theta), weights};
    return {hierarchy(), sample ? kept->symbols[*sample] : recent_.at(theta, make), weights};
  } catch (const SingularSymbol&) {  // a matrix within the relaxation is singular
    return {hierarchy(), symbol_.at(nudged(theta, domain().dimension)), weights};
  }
}

Objective CycleFactor::objective(const CycleWeights& weights, const KeptSearch* kept,
                                 Quantity quantity, double tolerance) const {
  return [=, this, &weights](const Real3& theta, double floor, std::optional<std::size_t> sample) {
    const Propagator error_propagator = propagator(weights, theta, kept, sample);
    return quantity == Quantity::radius ? spectral_radius(error_propagator, floor, tolerance)
                                        : value_of(quantity, error_propagator, symbol_, floor);
  };
}

double CycleFactor::at(const CycleWeights& weights, const Real3& theta) const {
  return objective(weights, nullptr, Quantity::radius)(domain().canonical(theta), 0, {});
}

std::vector<Peak> CycleFactor::quick_peaks(const CycleWeights& weights,
                                           const SearchOptions& options, Quantity quantity) const {
  const double tolerance = options.tolerance == 0 ? 1e-3 : options.tolerance / 10;
  return coarse_.search.peaks(objective(weights, &coarse_, quantity, tolerance), options);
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
  // About the square root of a row sum's error, if the entries have three digits.
  constexpr double rounded_row_sum_radius = 0.1;
  result.warnings.push_back(fmt::format(
      "the coarsest operator is indefinite, and singular at some frequencies, where {} has no "
      "bound; a mesh converges only if it misses them (see --grid and `validate`){}",
      subject,
      length(top.theta) < rounded_row_sum_radius
          ? ". If its rows are meant to sum to zero, write the "
            "entries as fractions, or all to six digits or more"
          : ""));
  return true;
}

Supremum CycleFactor::supremum(const CycleWeights& weights, const std::vector<Real3>& seeds,
                               Quantity quantity) const {
  const Objective sampled = objective(weights, &full_, quantity);
  const auto spectrum = [&](const Real3& theta, double floor, std::optional<std::size_t> sample) {
    return leading_spectrum(propagator(weights, theta, &full_, sample), floor);
  };
  Supremum result{quantity == Quantity::radius
                      ? peaks_and_ridges(full_.search, sampled, spectrum, seeds)
                      : full_.search.peaks(sampled, {seeds})};
  const Objective plain = objective(weights, nullptr, quantity);
  const char* subject = name_of(quantity);
  if (!reaches_pole(result, plain, subject))
    rise_above_rounding(result, plain, domain(), valleys_, seeds, subject);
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
