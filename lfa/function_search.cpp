#include "lfa/function_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "lfa/algebra/node.hpp"
#include "lfa/search/graded.hpp"
#include "support/local_solvers.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// At this distance from zero a symbol is within O(radius) of its limit, and still has half its
/// digits.
constexpr double function_radius = 1e-4;

Index3 span_of(const Frequencies& frequencies) {
  require_range("dim", frequencies.dimension, 1, 3);
  if (frequencies.part == Frequencies::Part::all) return ones;
  const Index3 span = per_axis("coarsening", frequencies.coarsening, frequencies.dimension, 64);
  if (span == ones) throw InputError("coarsening", "must be above 1 along some axis");
  return span;
}

std::vector<Real3> alias_shifts(const Frequencies& frequencies) {
  const Real3 zero{};
  if (frequencies.part != Frequencies::Part::high) return {zero};
  auto shifts = with_aliases({&zero, 1}, span_of(frequencies), span_of(frequencies));
  shifts.erase(shifts.begin());
  return shifts;
}

std::vector<Real3> grid_of(const FrequencyDomain& domain, std::optional<int> count) {
  constexpr double most_frequencies = 4e6;
  if (!count) return {};
  const double most = std::pow(most_frequencies * volume(domain.span), 1.0 / domain.dimension);
  require_range("grid", *count, 1, std::min(std::llround(most), 1LL << 20));
  const int unit = std::lcm(domain.span[0], std::lcm(domain.span[1], domain.span[2]));
  if (*count % unit != 0)
    throw InputError(
        "grid", fmt::format("must be a multiple of {}, to hold whole sets of harmonics", unit));
  return lattice_frequencies(domain, *count, true);
}

/// The searches compare values by their ratios, so a function that is mostly negative is shifted
/// upward.
struct ShiftedObjective {
  ShiftedObjective(const FrequencyFunction& function, const FrequencySearch& search) {
    if (function.spectrum) {
      objective = function.value;
      return;
    }
    std::vector<double> values(search.size());
    parallel_for(values.size(), [&](std::size_t i) {
      values[i] = function.value(search.samples()[i].theta, 0, {});
    });
    auto sorted = values;
    const auto middle = sorted.begin() + std::ssize(sorted) / 2;
    std::nth_element(sorted.begin(), middle, sorted.end());
    const double highest = *std::max_element(middle, sorted.end());
    // Limit the shift, or the maximum would lose accuracy.
    if (*middle < 0) base = std::max(*middle, highest - 1e3 * std::max(std::abs(highest), 1.0));
    objective = [&function, values, lowest = base](const Real3& theta, double,
                                                   std::optional<std::size_t> sample) {
      return std::max(0.0, (sample ? values[*sample] : function.value(theta, 0, {})) - lowest);
    };
  }

  [[nodiscard]] std::vector<Peak> unshifted(std::vector<Peak> peaks) const {
    for (Peak& peak : peaks) peak.value += base;
    return peaks;
  }

  Objective objective;
  double base = 0;
};

/// `climb` fits quadratics, so it stalls on a sharp crest. The Nelder-Mead simplex aligns itself
/// with such a crest.
void follow_kinks(std::vector<Peak>& peaks, const Objective& objective,
                  const FrequencyDomain& domain) {
  constexpr std::size_t most_peaks = 3;
  constexpr int most_restarts = 12;
  const int n = domain.dimension;
  parallel_for(std::min(peaks.size(), most_peaks), [&](std::size_t k) {
    Peak& peak = peaks[k];
    double step = 0.1;
    for (int restart = 0; restart < most_restarts && step > 1e-6 && peak.value < boundless;
         ++restart) {
      const Peak from = peak;
      const auto depth = [&](const Point& x) {
        Real3 theta = from.theta;
        for (int axis = 0; axis < n; ++axis) theta[axis] += x[axis] / domain.span[axis];
        theta = domain.canonical(theta);
        const double value = objective(theta, 0, {});
        if (value > peak.value) peak = {theta, value};
        return -value;
      };
      minimize(DirectSearch::nelder_mead, depth, Box(n, {-2, 2}), Point(n),
               restart % 2 == 0 ? step : step / 30, 100 * n);
      const bool has_gained = peak.value > (1 + 1e-7) * from.value;
      if (!has_gained && restart > 0) break;
      if (peak.value < (1 + 1e-3) * from.value && restart % 2 == 1) step /= 10;
    }
  });
  std::stable_sort(peaks.begin(), peaks.end(),
                   [](const Peak& a, const Peak& b) { return a.value > b.value; });
}

}  // namespace

FrequencyFunction frequency_function(const ScalarFunction& function, const Frequencies& frequencies,
                                     const std::string& weights) {
  const FrequencyDomain whole{frequencies.dimension};
  const auto branches = [function, whole, weights,
                         aliases = alias_shifts(frequencies)](const Real3& low) {
    std::vector<double> values;
    for (const Real3& alias : aliases) {
      const Real3 theta = whole.wrapped(low + alias);
      const double value = function({theta.begin(), theta.begin() + whole.dimension});
      if (std::isnan(value))
        throw ComputationError(
            "the function returned NaN at theta = " + theta_text(theta, whole.dimension) + weights);
      values.push_back(std::clamp(value, -boundless, boundless));
    }
    return values;
  };
  const auto largest = [branches](const Real3& theta, double, std::optional<std::size_t>) {
    const auto values = branches(theta);
    return *std::max_element(values.begin(), values.end());
  };
  return {largest, branches};
}

FrequencyFunction frequency_function(const SymbolFunction& symbol) {
  require_square(*symbol.node(), "eigenvalues");
  const auto near = [program =
                         std::make_shared<const SymbolProgram>(symbol.node())](const Real3& theta) {
    try {
      return as_real_matrix(program->at(theta));
    } catch (const Unbounded&) {
      return as_real_matrix(program->at(nudged(theta, program->basis().dimension)));
    }
  };
  const auto moduli = [near, rows = symbol.rows()](const Real3& theta) {
    // For more rows, the QR iteration costs ten times as much as the radius alone.
    constexpr int most_dense_rows = 80;
    Blocks matrix = near(theta);
    if (2 * rows > most_dense_rows) return std::vector{spectral_radius(std::move(matrix))};
    balance(matrix);
    const auto values = eigenvalues(matrix);
    std::vector<double> leading(std::min(rows, 4));
    for (int k = 0; k < std::ssize(leading); ++k)
      leading[k] = std::abs(values[k * (matrix.rows() / rows)]);
    return leading;
  };
  return {[near](const Real3& theta, double floor, auto) {
            return spectral_radius(near(theta), floor);
          },
          moduli,
          [near](const Real3& theta, double floor, auto) {
            return leading_spectrum(near(theta), floor);
          }};
}

struct FunctionSearch::Plan {
  FrequencyDomain domain;
  std::vector<Real3> grid{};
  std::vector<Real3> aliases{};
  ValleySamples valleys{};
};

FunctionSearch::Plan FunctionSearch::plan_for(const Frequencies& frequencies) {
  const bool is_high = frequencies.part == Frequencies::Part::high;
  Plan plan{{.dimension = frequencies.dimension,
             .span = span_of(frequencies),
             .radius = is_high ? 0 : function_radius}};
  plan.grid = grid_of(plan.domain, frequencies.grid);
  if (is_high) plan.aliases = alias_shifts(frequencies);
  add_samples_toward_axes(plan.valleys.full, plan.domain);
  return plan;
}

FunctionSearch::Plan FunctionSearch::plan_for(const SymbolFunction& symbol,
                                              std::optional<int> grid) {
  require_square(*symbol.node(), "eigenvalues");
  const SymbolProgram program(symbol.node());
  Plan plan{{.dimension = program.basis().dimension,
             .span = program.basis().period,
             .radius = function_radius}};
  plan.grid = grid_of(plan.domain, grid);
  if (grid) return plan;
  if (program.inverted_size() > 0) {
    // About a minute on one core, but no fewer than the number of uniform samples.
    const double most_samples = std::clamp(1e10 / std::pow(symbol.rows(), 3), 1000.0, 2e5);
    plan.valleys = sample_valleys(
        [&](const Real3& theta) { return program.inverted_determinant(theta); }, plan.domain,
        program.inverted_size(), static_cast<std::size_t>(most_samples));
    plan.domain.radius = plan.valleys.radius.value_or(function_radius);
  }
  if (program.may_hide_peaks()) add_samples_toward_axes(plan.valleys.full, plan.domain);
  return plan;
}

FunctionSearch::FunctionSearch(Plan plan)
    : grid_(std::move(plan.grid)),
      aliases_(std::move(plan.aliases)),
      valleys_(std::move(plan.valleys)),
      full_(plan.domain, FrequencySearch::Density::full, valleys_.full),
      coarse_(plan.domain, FrequencySearch::Density::coarse, valleys_.coarse) {}

FunctionSearch::FunctionSearch(const Frequencies& frequencies)
    : FunctionSearch(plan_for(frequencies)) {}

FunctionSearch::FunctionSearch(const SymbolFunction& symbol, std::optional<int> grid)
    : FunctionSearch(plan_for(symbol, grid)) {}

std::vector<Peak> FunctionSearch::quick_peaks(const FrequencyFunction& function,
                                              const SearchOptions& options) const {
  if (!grid_.empty()) return {highest_on(grid_, function.value)};
  const ShiftedObjective shifted(function, coarse_);
  return shifted.unshifted(coarse_.peaks(shifted.objective, options));
}

Supremum FunctionSearch::supremum(const FrequencyFunction& function,
                                  const std::vector<Real3>& seeds) const {
  if (!grid_.empty()) return {quick_peaks(function, {})};
  const ShiftedObjective shifted(function, full_);
  Supremum result{function.spectrum
                      ? peaks_and_ridges(full_, function.value, function.spectrum, seeds)
                      : full_.peaks(shifted.objective, {.seeds = seeds, .climbs_low_peaks = true})};
  const auto plain = [&](const Real3& theta, double floor, std::optional<std::size_t>) {
    return shifted.objective(theta, floor, {});
  };
  if (!function.spectrum) follow_kinks(result.peaks, plain, domain());
  if (valleys_.pole) {
    const Peak top{*valleys_.pole, plain(*valleys_.pole, 0, {})};
    if (top.value > result.value()) result.peaks.insert(result.peaks.begin(), top);
    result.warnings.emplace_back(
        "a symbol that is inverted is singular at some frequencies, so the value may have no "
        "bound; this one is reached just beside them");
  } else if (domain().radius > 0 && result.value() < boundless) {
    rise_above_rounding(result, plain, domain(), valleys_, seeds, "the value");
  }
  if (!valleys_.is_complete) {
    result.warnings.emplace_back(
        "part of the search along the weak directions of what is inverted was skipped for its "
        "cost, so the value may be too low");
  }
  result.peaks = shifted.unshifted(std::move(result.peaks));
  return result;
}

Maximum FunctionSearch::maximum(const FrequencyFunction& function,
                                const std::vector<Real3>& seeds) const {
  const Supremum found = supremum(function, seeds);
  Real3 theta = found.peaks.front().theta;
  if (!aliases_.empty()) {
    const auto values = function.branches(theta);
    const auto highest = std::max_element(values.begin(), values.end()) - values.begin();
    theta = FrequencyDomain{domain().dimension}.wrapped(theta + aliases_[highest]);
  }
  return {std::abs(found.value()) < boundless ? found.value() : found.value() * INFINITY,
          {theta.begin(), theta.begin() + domain().dimension},
          found.limit_at_zero,
          found.warnings};
}

}  // namespace lfakit::detail

lfakit::Maximum lfakit::supremum(const std::function<double(const std::vector<double>&)>& function,
                                 const Frequencies& frequencies) {
  const detail::FunctionSearch search(frequencies);
  return search.maximum(detail::frequency_function(function, frequencies));
}

lfakit::Maximum lfakit::supremum(const SymbolFunction& symbol, std::optional<int> grid) {
  return detail::FunctionSearch(symbol, grid).maximum(detail::frequency_function(symbol));
}
