#include "lfa/search/frequency_search.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <numeric>
#include <set>

#include "support/parallel.hpp"
#include "support/progress.hpp"

namespace lfakit::detail {
namespace {

using std::numbers::pi;

/// A sample below this fraction of the best value is assumed not to lie beside a higher peak.
constexpr double contender_ratio = 0.88;
constexpr std::size_t most_climbs = 8;
/// The same for graded samples, which lie further apart relative to the width of their peaks.
constexpr double graded_contender_ratio = 0.8;

/// How finely the cube of uniform samples is divided.
struct Resolution {
  int sphere_shell;  ///< the shell that is shrunk onto the small sphere
  int shells;        ///< the number of shells outside `sphere_shell`
  int lead_stride;   ///< between the samples that are evaluated first, along each axis
};

/// Indexed by dimension - 1. On random Stokes cycles, the full resolutions with their climbs match
/// a grid of 200 frequencies per axis. The coarse resolutions have a quarter of the samples.
constexpr std::array<Resolution, 3> full_resolutions{{{1, 48, 4}, {4, 12, 4}, {2, 6, 2}}};
constexpr std::array<Resolution, 3> coarse_resolutions{{{1, 16, 2}, {2, 6, 2}, {1, 4, 2}}};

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

/// Compares axis by axis, since the width of a valley may be far less than the distance along it.
bool coincide(const Real3& a, const Real3& b, double tolerance) {
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(a[axis] - b[axis]) > tolerance * std::abs(a[axis])) return false;
  }
  return true;
}

void sort_by_height(std::vector<Peak>& peaks) {
  std::stable_sort(peaks.begin(), peaks.end(),
                   [](const Peak& a, const Peak& b) { return a.value > b.value; });
}

}  // namespace

Chart Chart::even(const Real3& theta, double spacing, const FrequencyDomain& domain) {
  Chart chart{.on_sphere = domain.radius > 0 && length(theta) < 1.001 * domain.radius};
  for (int axis = 0; axis < domain.dimension; ++axis) {
    if (!chart.on_sphere) {
      chart.steps[axis][axis] = spacing / domain.span[axis];
    } else if (axis > 0) {
      chart.steps[axis] = spacing * domain.radius * tangents(theta)[axis - 1];
    }
  }
  return chart;
}

Chart Chart::scaled(double factor) const {
  return {{factor * steps[0], factor * steps[1], factor * steps[2]}, on_sphere};
}

Peak climb_from(const Peak& start, const Chart& chart, const FrequencyDomain& domain,
                const Objective& objective, const ClimbOptions& options) {
  std::vector<Real3> steps(chart.steps.begin(), chart.steps.end());
  std::erase(steps, Real3{});
  const auto theta_at = [&](const Real3& x) {
    Real3 moved = start.theta;
    for (std::size_t k = 0; k < steps.size(); ++k) moved = moved + x[k] * steps[k];
    return domain.canonical(chart.on_sphere ? (domain.radius / length(moved)) * moved : moved);
  };
  std::vector<Peak> known{start};  // on a line of symmetry, half of the points are images
  const auto height = [&](const Real3& x) {
    throw_if_stopped();
    const Real3 theta = theta_at(x);
    for (const Peak& peak : known) {
      if (coincide(peak.theta, theta, 1e-13)) return peak.value;
    }
    return known.emplace_back(Peak{theta, objective(theta, 0, {})}).value;
  };
  const Summit summit =
      climb(height, {{}, start.value}, static_cast<int>(steps.size()), 0.5, options);
  return {theta_at(summit.point), summit.value};
}

Real3 FrequencyDomain::wrapped(Real3 theta) const {
  for (int axis = 0; axis < dimension; ++axis) {
    if (std::abs(theta[axis]) > pi / span[axis])
      theta[axis] = std::remainder(theta[axis], 2 * pi / span[axis]);
  }
  return theta;
}

Real3 FrequencyDomain::canonical(Real3 theta) const {
  theta = wrapped(theta);
  if (radius > 0 && length(theta) == 0) theta[0] = radius;
  if (length(theta) < radius) theta = (radius / length(theta)) * theta;
  return largest_image(group, theta);
}

FrequencySearch::FrequencySearch(FrequencyDomain domain, Density density,
                                 const std::vector<FrequencySample>& graded)
    : domain_(std::move(domain)) {
  add_even_samples(density);
  even_count_ = size();
  original_.resize(size());
  std::iota(original_.begin(), original_.end(), 0);
  add_graded_samples(graded);
}

// The samples are the integer points of a cube, shell by shell. Where zero is singular the cube
// is hollow: its innermost shell is shrunk onto the small sphere, so that many directions meet
// there and every sample still has neighbours to be compared with.
void FrequencySearch::add_even_samples(Density density) {
  const int dimension = domain_.dimension;
  const auto [sphere_shell, shells, lead_stride] =
      (density == Density::full ? full_resolutions : coarse_resolutions)[dimension - 1];
  const bool hollow = domain_.radius > 0;
  const int inner = hollow ? sphere_shell : 0;
  const int outer = inner + shells;
  const double inset = hollow ? 0.5 : 0;  // the first shell lies half a step from zero
  spacing_ = pi / (shells - inset);

  std::map<Index3, int> index;
  for (const Index3& u : box(on_axes(dimension, -outer, 0), on_axes(dimension, outer, 0))) {
    const int shell = shell_of(u);
    if (shell < inner || largest_image(domain_.group, u) != u) continue;
    const double extent = shell == inner ? 1e-12 : std::min(pi, spacing_ * (shell - inner - inset));
    const Real3 theta =
        domain_.canonical((extent / std::max(shell, 1)) * to_real(u) / domain_.span);
    double spacing = shell == 0 ? spacing_ : std::min(spacing_, extent);
    if (hollow && shell == inner) spacing = 1.0 / inner;
    index[u] = static_cast<int>(samples_.size());
    samples_.push_back({theta, Chart::even(theta, spacing, domain_),
                        floor_mod(u, on_axes(3, lead_stride, 0)) == Index3{}});
  }
  const auto steps = box(on_axes(dimension, -1, 0), on_axes(dimension, 1, 0));
  for (const auto& [u, sample_index] : index) {
    for (const Index3& step : steps) {
      const auto other = index.find(largest_image(domain_.group, u + step));
      if (other != index.end() && other->second != sample_index)
        samples_[sample_index].neighbours.push_back(other->second);
    }
  }
}

void FrequencySearch::add_graded_samples(const std::vector<FrequencySample>& graded) {
  std::map<Real3, std::size_t> first_image;
  for (FrequencySample sample : graded) {
    for (int& neighbour : sample.neighbours) neighbour += static_cast<int>(even_count_);
    // The chart is valid only at the sample's position, so the sample is not moved to its canonical
    // image.
    if (length(sample.theta) < domain_.radius)
      sample.theta = (domain_.radius / length(sample.theta)) * sample.theta;
    original_.push_back(
        first_image.try_emplace(domain_.canonical(sample.theta), size()).first->second);
    samples_.push_back(std::move(sample));
  }
}

/// The starts of the climbs: the seeds, and the samples that exceed their neighbours, if they may
/// lie beside the highest peak.
std::vector<std::size_t> FrequencySearch::starts_among(const std::vector<Peak>& points,
                                                       double best) const {
  using Ranked = std::vector<std::pair<double, std::size_t>>;
  Ranked even;
  Ranked graded;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double value = points[i].value;
    if (i >= size()) {
      if (value >= contender_ratio * best) even.emplace_back(value, i);
      continue;
    }
    const bool is_graded = i >= even_count_;
    if (original_[i] != i || value < (is_graded ? graded_contender_ratio : contender_ratio) * best)
      continue;
    bool is_topped = false;
    double lowest = value;
    for (const int neighbour : samples_[i].neighbours) {
      is_topped = is_topped ||
                  std::pair(points[neighbour].value, i) > std::pair(value, original_[neighbour]);
      lowest = std::min(lowest, points[neighbour].value);
    }
    if (is_topped) continue;
    // Graded samples abound on plateaus, where there is nothing to gain. A parabola rises above
    // the highest of three points by at most an eighth of their range.
    if (is_graded) graded.emplace_back(value + (value - lowest) / 4, i);
    if (!is_graded) even.emplace_back(value, i);
  }
  std::vector<std::size_t> starts;
  for (Ranked* ranked : {&even, &graded}) {
    std::stable_sort(ranked->begin(), ranked->end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    for (std::size_t k = 0; k < std::min(ranked->size(), most_climbs); ++k)
      starts.push_back((*ranked)[k].second);
  }
  return starts;
}

/// The starts, without any that lie within half a step of an earlier start. Near zero the steps
/// shrink.
std::vector<std::size_t> FrequencySearch::kept_apart(const std::vector<Peak>& points,
                                                     const std::vector<std::size_t>& starts) const {
  std::vector<std::size_t> kept;
  for (const std::size_t start : starts) {
    const Real3 scaled_theta = points[start].theta * to_real(domain_.span);
    const auto is_close = [&](std::size_t other) {
      return length(points[other].theta * to_real(domain_.span) - scaled_theta) <
             std::min(spacing_ / 2, length(scaled_theta) / 4);
    };
    if (size() > even_count_ || std::none_of(kept.begin(), kept.end(), is_close))
      kept.push_back(start);
  }
  return kept;
}

std::vector<Peak> FrequencySearch::peaks(const Objective& objective,
                                         const SearchOptions& options) const {
  // The seeds follow the samples. Floors are fixed within a pass, so threads cannot change a
  // result.
  std::vector<Peak> points;
  points.reserve(size() + options.seeds.size());
  for (std::size_t i = 0; i < size(); ++i) points.push_back({samples_[i].theta});
  for (const Real3& seed : options.seeds) points.push_back({domain_.canonical(seed)});
  double best = options.floor;
  for (const bool leading : {true, false}) {
    std::vector<std::size_t> pass;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (i >= size() ? leading
                      : !options.only_seeds && original_[i] == i && samples_[i].leads == leading)
        pass.push_back(i);
    }
    Progress progress(leading ? "first frequencies:" : "more frequencies:", pass.size());
    parallel_for(pass.size(), [&](std::size_t k) {
      const std::size_t i = pass[k];
      const double share =
          i >= even_count_ && i < size() ? graded_contender_ratio : contender_ratio;
      points[i].value =
          objective(points[i].theta, share * best, i < size() ? std::optional(i) : std::nullopt);
      progress.advance();
    });
    for (const std::size_t i : pass) best = std::max(best, points[i].value);
  }
  for (std::size_t i = even_count_; i < size(); ++i) points[i].value = points[original_[i]].value;

  auto starts = starts_among(points, options.climbs_low_peaks ? 0 : best);
  if (options.shortens_climbs) starts = kept_apart(points, starts);
  const ClimbOptions climbing{
      .tolerance = options.tolerance * best, .rival = best, .stops_early = options.shortens_climbs};
  std::vector<Peak> summits(starts.size());
  Progress progress("peak", starts.size());
  parallel_for(starts.size(), [&](std::size_t k) {
    const Peak& start = points[starts[k]];
    const Chart chart = starts[k] < size() ? samples_[starts[k]].chart
                                           : Chart::even(start.theta, spacing_ / 2, domain_);
    summits[k] = options.tolerance == 0 ? Peak{domain_.canonical(start.theta), start.value}
                                        : climb_from(start, chart, domain_, objective, climbing);
    // A thin ridge may rise all the way to zero, which a climb only creeps toward.
    const double distance = length(summits[k].theta);
    if (options.tolerance > 0 && domain_.radius > 0 && distance > 10 * domain_.radius &&
        length(summits[k].theta * to_real(domain_.span)) < 2 * spacing_) {
      Peak limit{domain_.canonical((domain_.radius / distance) * summits[k].theta)};
      limit.value = objective(limit.theta, summits[k].value, {});
      if (limit.value > summits[k].value)
        summits[k] = climb_from(limit, Chart::even(limit.theta, 0.02, domain_), domain_, objective,
                                climbing);
    }
    progress.advance();
  });
  sort_by_height(summits);
  std::vector<Peak> distinct;
  for (const Peak& peak : summits) {
    const auto same = [&](const Peak& other) {
      return length(peak.theta - other.theta) <= 0.01 * length(peak.theta) &&
             (size() == even_count_ || coincide(peak.theta, other.theta, 0.01));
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
  Progress progress("frequency", frequencies.size());
  parallel_for(groups, [&](std::size_t k) {
    best[k] = {frequencies[k * stride], objective(frequencies[k * stride], 0, {})};
    progress.advance();
  });
  const auto highest = [&] {
    return *std::max_element(best.begin(), best.end(),
                             [](const Peak& a, const Peak& b) { return a.value < b.value; });
  };
  const double floor = highest().value;
  parallel_for(groups, [&](std::size_t k) {
    for (std::size_t i = k * stride + 1; i < std::min((k + 1) * stride, frequencies.size()); ++i) {
      throw_if_stopped();
      const double value = objective(frequencies[i], floor, {});
      progress.advance();
      if (value > best[k].value) best[k] = {frequencies[i], value};
    }
  });
  return highest();
}

}  // namespace lfakit::detail
