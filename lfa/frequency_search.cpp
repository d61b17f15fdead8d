#include "lfa/frequency_search.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <set>

#include "lfa/support/parallel.hpp"

namespace lfakit::detail {
namespace {

using std::numbers::pi;

/// A sample this far under the best is not taken for the foot of a higher peak.
constexpr double contender = 0.88;
constexpr std::size_t most_climbs = 8;

int shell_of(const Index3& u) { return std::max({std::abs(u[0]), std::abs(u[1]), std::abs(u[2])}); }

template <class Point>
Point largest_image(const std::vector<Isometry>& group, const Point& point) {
  Point best = point;
  for (const Isometry& map : group) best = std::max(best, map(point));
  return best;
}

/// Unit vectors at right angles to `normal` and to each other.
std::array<Real3, 2> tangents(const Real3& normal) {
  const Real3 n = (1 / length(normal)) * normal;
  const double flat = std::hypot(n[0], n[1]);
  const Real3 first = flat > 0 ? Real3{-n[1] / flat, n[0] / flat, 0} : Real3{1, 0, 0};
  return {first, Real3{-n[2] * first[1], n[2] * first[0], n[0] * first[1] - n[1] * first[0]}};
}

void sort_by_height(std::vector<Peak>& peaks) {
  std::stable_sort(peaks.begin(), peaks.end(),
                   [](const Peak& a, const Peak& b) { return a.value > b.value; });
}

}  // namespace

Peak climb_from(const Peak& start, double spacing, const FrequencyDomain& domain,
                const Objective& objective, const ClimbOptions& options) {
  const bool on_sphere = domain.radius > 0 && length(start.theta) < 1.001 * domain.radius;
  const auto axes = tangents(on_sphere ? start.theta : Real3{1, 0, 0});
  const auto theta_at = [&](const Real3& x) {
    if (!on_sphere) return domain.canonical(start.theta + x / domain.span);
    const Real3 moved = start.theta + domain.radius * (x[0] * axes[0] + x[1] * axes[1]);
    return domain.canonical((domain.radius / length(moved)) * moved);
  };
  std::vector<Peak> known{start};  // on a line of symmetry, half of the points are images
  const auto height = [&](const Real3& x) {
    const Real3 theta = theta_at(x);
    for (const Peak& peak : known) {
      if (length(peak.theta - theta) <= 1e-13 * length(theta)) return peak.value;
    }
    return known.emplace_back(Peak{theta, objective(theta, 0, {})}).value;
  };
  const Summit summit = climb(height, {{}, start.value}, domain.dimension - (on_sphere ? 1 : 0),
                              spacing / 2, options);
  return {theta_at(summit.point), summit.value};
}

Real3 FrequencyDomain::canonical(Real3 theta) const {
  for (int axis = 0; axis < dimension; ++axis) {
    if (std::abs(theta[axis]) > pi / span[axis])
      theta[axis] = std::remainder(theta[axis], 2 * pi / span[axis]);
  }
  if (radius > 0 && length(theta) == 0) theta[0] = radius;
  if (length(theta) < radius) theta = (radius / length(theta)) * theta;
  return largest_image(group, theta);
}

// The samples are the integer points of a cube, shell by shell. Where zero is singular the cube
// is hollow: its innermost shell is shrunk onto the small sphere, so that many directions meet
// there and every sample still has neighbours to be compared with.
FrequencySearch::FrequencySearch(FrequencyDomain domain, Density density)
    : domain_(std::move(domain)) {
  const int dimension = domain_.dimension;
  const bool full = density == Density::full;
  const bool hollow = domain_.radius > 0;
  const int inner = !hollow ? 0 : (full ? Index3{1, 4, 2} : Index3{1, 2, 1})[dimension - 1];
  const int shells = (full ? Index3{48, 12, 6} : Index3{16, 6, 4})[dimension - 1];
  const int outer = inner + shells;
  const double inset = hollow ? 0.5 : 0;  // the first shell lies half a step from zero
  spacing_ = pi / (shells - inset);

  std::map<Index3, int> index;
  for (const Index3& u : box(on_axes(dimension, -outer, 0), on_axes(dimension, outer, 0))) {
    const int shell = shell_of(u);
    if (shell < inner || largest_image(domain_.group, u) != u) continue;
    const double extent = shell == inner ? 1e-9 : std::min(pi, spacing_ * (shell - inner - inset));
    const Real3 theta = (extent / std::max(shell, 1)) * to_real(u) / domain_.span;
    const int stride = full && dimension < 3 ? 4 : 2;
    const bool leads = floor_mod(u, on_axes(3, stride, 0)) == Index3{};
    const double spacing =
        hollow && shell == inner ? 1.0 / inner : std::min(spacing_, shell == 0 ? pi : extent);
    index[u] = static_cast<int>(samples_.size());
    samples_.push_back({domain_.canonical(theta), spacing, leads});
  }
  const auto steps = box(on_axes(dimension, -1, 0), on_axes(dimension, 1, 0));
  for (const auto& [u, own] : index) {
    for (const Index3& step : steps) {
      const auto other = index.find(largest_image(domain_.group, u + step));
      if (other != index.end() && other->second != own)
        samples_[own].neighbours.push_back(other->second);
    }
  }
}

std::vector<Peak> FrequencySearch::peaks(const Objective& objective,
                                         const SearchOptions& options) const {
  // The seeds follow the samples. Floors are fixed within a pass, so threads cannot change a
  // result.
  std::vector<Peak> points;
  points.reserve(size() + options.seeds.size());
  for (const Sample& sample : samples_) points.push_back({sample.theta});
  for (const Real3& seed : options.seeds) points.push_back({domain_.canonical(seed)});
  double best = options.floor;
  for (const bool leading : {true, false}) {
    std::vector<std::size_t> pass;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if ((i >= size() || samples_[i].leads) == leading) pass.push_back(i);
    }
    parallel_for(pass.size(), [&](std::size_t k) {
      const std::size_t i = pass[k];
      points[i].value = objective(points[i].theta, contender * best,
                                  i < size() ? std::optional(i) : std::nullopt);
    });
    for (const std::size_t i : pass) best = std::max(best, points[i].value);
  }

  std::vector<std::size_t> starts;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto tops = [&](std::size_t other) {
      return std::pair(points[other].value, i) > std::pair(points[i].value, other);
    };
    if (points[i].value >= contender * best &&
        (i >= size() ||
         std::none_of(samples_[i].neighbours.begin(), samples_[i].neighbours.end(), tops))) {
      starts.push_back(i);
    }
  }
  std::stable_sort(starts.begin(), starts.end(),
                   [&](std::size_t a, std::size_t b) { return points[a].value > points[b].value; });
  starts.resize(std::min(starts.size(), most_climbs));

  std::vector<Peak> summits(starts.size());
  parallel_for(starts.size(), [&](std::size_t k) {
    const std::size_t i = starts[k];
    const double spacing = i < size() ? samples_[i].spacing : spacing_ / 2;
    summits[k] = options.tolerance == 0 ? points[i]
                                        : climb_from(points[i], spacing, domain_, objective,
                                                     {options.tolerance * best, best});
  });
  sort_by_height(summits);
  std::vector<Peak> distinct;
  for (const Peak& peak : summits) {
    const auto same = [&](const Peak& other) {
      return length(peak.theta - other.theta) <= 0.01 * length(peak.theta);
    };
    if (std::none_of(distinct.begin(), distinct.end(), same)) distinct.push_back(peak);
  }
  return distinct;
}

std::vector<Real3> lattice_frequencies(const FrequencyDomain& domain, int count, bool midpoints) {
  // theta span = pi t / count, for whole t in (-count, count]
  std::array<std::vector<int>, 3> along{{{0}, {0}, {0}}};
  for (int axis = 0; axis < domain.dimension; ++axis) {
    std::set<int> distinct;
    for (long long j = 0; j < count; ++j) {
      const auto t =
          static_cast<int>(domain.span[axis] * (2 * j + (midpoints ? 1 : 0)) % (2LL * count));
      distinct.insert(t > count ? t - 2 * count : t);
    }
    along[axis].assign(distinct.begin(), distinct.end());
  }
  std::vector<Real3> frequencies;
  for (const int z : along[2]) {
    for (const int y : along[1]) {
      for (const int x : along[0]) {
        const Index3 t{x, y, z};
        const auto is_larger = [&](const Isometry& map) { return map(t) > t; };
        if (std::any_of(domain.group.begin(), domain.group.end(), is_larger)) continue;
        frequencies.push_back((pi / count) * to_real(t) / domain.span);
      }
    }
  }
  return frequencies;
}

Peak highest_on(const std::vector<Real3>& frequencies, const Objective& objective) {
  // Every `stride`-th frequency first: the best of those is a floor for the others.
  constexpr std::size_t stride = 13;
  const std::size_t groups = (frequencies.size() + stride - 1) / stride;
  std::vector<Peak> best(groups);
  parallel_for(groups, [&](std::size_t k) {
    best[k] = {frequencies[k * stride], objective(frequencies[k * stride], 0, {})};
  });
  const auto highest = [&] {
    return *std::max_element(best.begin(), best.end(),
                             [](const Peak& a, const Peak& b) { return a.value < b.value; });
  };
  const double floor = highest().value;
  parallel_for(groups, [&](std::size_t k) {
    for (std::size_t i = k * stride + 1; i < std::min((k + 1) * stride, frequencies.size()); ++i) {
      const double value = objective(frequencies[i], floor, {});
      if (value > best[k].value) best[k] = {frequencies[i], value};
    }
  });
  return highest();
}

}  // namespace lfakit::detail
