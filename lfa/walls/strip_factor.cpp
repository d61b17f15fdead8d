#include "lfa/walls/strip_factor.hpp"

#include <algorithm>
#include <numbers>

#include "method/level_units.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

bool is_higher(const Peak& a, const Peak& b) { return a.value > b.value; }

}  // namespace

StripFactor::StripFactor(const Model& model, Hierarchy hierarchy, PlannedStrip plan,
                         const Symmetries& symmetries, Accuracy accuracy)
    : model_(model),
      symmetries_(symmetries),
      plan_(std::move(plan)),
      strip_(std::move(hierarchy), Domain(model, plan_.mesh)),
      accuracy_(accuracy) {
  const auto& axes = plan_.axes_along;
  if (axes.size() < 2) return;
  is_mirrored_ = is_mirrored(symmetries, axes[1]);
  is_swapped_ = is_mirrored_ && is_swapped(symmetries, axes[0], axes[1]);
}

std::shared_ptr<const StripFactor> StripFactor::with_width(int most) const {
  const auto plan = plan_.with_width(most);
  if (!plan) return nullptr;
  return std::make_shared<const StripFactor>(model_, strip_.hierarchy(), *plan, symmetries_,
                                             accuracy_);
}

double StripFactor::highest_frequency(int axis) const {
  return std::numbers::pi / plan_.mesh.box[axis];
}

// A wavelength of about 200 strip widths. The factor is within about 1e-4 of its limit there.
double StripFactor::lowest_frequency() const { return 0.03 / plan_.width; }

std::shared_ptr<const StripSymbol> StripFactor::symbol(const Real3& theta) const {
  constexpr std::size_t most_kept_rows = 200'000;  // each takes a few kilobytes
  {
    const std::lock_guard lock(mutex_);
    if (const auto known = symbols_.find(theta); known != symbols_.end()) return known->second;
  }
  std::shared_ptr<const StripSymbol> result;
  try {
    result = std::make_shared<const StripSymbol>(strip_, theta);
    // Singular at theta, or too near zero for the operator's order.
  } catch (const ComputationError&) {
    Real3 beside = theta;
    for (const int axis : plan_.axes_along) beside[axis] += 10 * lowest_frequency();
    result = std::make_shared<const StripSymbol>(strip_, beside);
  }
  const std::lock_guard lock(mutex_);
  if (symbols_.size() * strip_.size() < most_kept_rows) symbols_.emplace(theta, result);
  return result;
}

double StripFactor::at(const CycleWeights& weights, const Real3& theta, double floor) const {
  ++evaluations_;
  const auto strip_symbol = symbol(theta);
  return strip_radius({*strip_symbol, weights}, accuracy_, floor);
}

/// The first sample is the limit at zero. Opposite frequencies give conjugate symbols.
std::vector<Real3> StripFactor::samples(int intervals) const {
  const auto& axes = plan_.axes_along;
  if (axes.empty()) return {Real3{}};
  const int most = axes.size() == 2 ? intervals : 0;
  std::vector<Real3> near_zero;
  std::vector<Real3> thetas;
  for (const Index3& steps : box({0, is_mirrored_ ? 0 : -most, 0}, {intervals, most, 0})) {
    if ((steps[0] == 0 && steps[1] <= 0) || (is_swapped_ && steps[1] > steps[0])) continue;
    Real3& theta = thetas.emplace_back();
    for (std::size_t k = 0; k < axes.size(); ++k)
      theta[axes[k]] = highest_frequency(axes[k]) * steps[k] / intervals;
    if (std::max(steps[0], std::abs(steps[1])) == 1)
      near_zero.push_back(lowest_frequency() / length(theta) * theta);
  }
  append(near_zero, thetas);
  return near_zero;
}

std::vector<Peak> StripFactor::evaluated(const CycleWeights& weights,
                                         const std::vector<Real3>& thetas, double floor) const {
  std::vector<Peak> points(thetas.size());
  parallel_for(points.size(), [&](std::size_t i) {
    points[i] = {thetas[i], at(weights, thetas[i], floor)};
  });
  return points;
}

/// Halves the spacing twice. A smooth peak is then within a thousandth or so.
Peak StripFactor::refined(const CycleWeights& weights, Peak peak, int intervals) const {
  for (const int finer : {2 * intervals, 4 * intervals}) {
    std::vector<Real3> thetas;
    for (const int axis : plan_.axes_along) {
      const double step = highest_frequency(axis) / finer;
      for (const int side : {-1, 1}) {
        Real3 theta = peak.theta;
        for (const int other : plan_.axes_along) {  // on the lattice, so that symbols are shared
          const double spacing = highest_frequency(other) / finer;
          theta[other] = spacing * std::round(theta[other] / spacing);
        }
        theta[axis] += side * step;
        const bool is_image =
            theta[axis] < -step / 2 && (is_mirrored_ || axis == plan_.axes_along[0]);
        if (length(theta) > step / 2 && !is_image &&
            std::abs(theta[axis]) < highest_frequency(axis) + step / 2)
          thetas.push_back(theta);
      }
    }
    for (const Peak& point : evaluated(weights, thetas, peak.value))
      peak = std::min(peak, point, is_higher);
  }
  return peak;
}

std::vector<Peak> StripFactor::peaks(const CycleWeights& weights, Sampling sampling,
                                     const std::vector<Real3>& seeds) const {
  const int intervals = sampling == Sampling::sparse ? 2 : plan_.axes_along.size() == 2 ? 4 : 8;
  std::vector<Real3> thetas = samples(intervals);
  for (const Real3& seed : seeds) {
    if (!contains(thetas, seed)) thetas.push_back(seed);
  }
  const Peak first{thetas.front(), at(weights, thetas.front())};
  auto points = evaluated(weights, {thetas.begin() + 1, thetas.end()}, 0.9 * first.value);
  points.insert(points.begin(), first);
  std::stable_sort(points.begin(), points.end(), is_higher);

  const auto are_neighbours = [&](const Peak& a, const Peak& b) {
    return std::all_of(plan_.axes_along.begin(), plan_.axes_along.end(), [&](int axis) {
      return std::abs(a.theta[axis] - b.theta[axis]) < 1.01 * highest_frequency(axis) / intervals;
    });
  };
  std::vector<Peak> tops;
  for (auto point = points.begin(); point != points.end(); ++point) {
    if (std::none_of(points.begin(), point,
                     [&](const Peak& higher) { return are_neighbours(higher, *point); }))
      tops.push_back(*point);
  }
  if (sampling != Sampling::refined) return tops;
  const double ceiling = tops.front().value;
  for (std::size_t k = 0; k < std::min<std::size_t>(tops.size(), 3); ++k) {
    if (tops[k].value > 0.95 * ceiling) tops[k] = refined(weights, tops[k], intervals);
  }
  std::stable_sort(tops.begin(), tops.end(), is_higher);
  return tops;
}

StripFactors strip_factors(const Model& model, const Cycle& cycle, const Boundaries& boundary,
                           int cells, const Symmetries& symmetries, WallScope scope) {
  const auto plans = plan_strips(model, cycle, boundary, symmetries, scope);
  Hierarchy hierarchy = make_hierarchy(model, cycle, mesh_size(cells));
  to_natural_units(hierarchy);
  StripFactors factors(plans.size());
  parallel_for(plans.size(), [&](std::size_t i) {
    factors[i] = std::make_shared<const StripFactor>(
        model, hierarchy, plans[i], symmetries,
        scope == WallScope::narrow ? Accuracy::rough : Accuracy::fine);
  });
  return factors;
}

}  // namespace lfakit::detail
