#include "reference/brute/brute_search.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "reference/brute/brute_operator.hpp"
#include "support/random.hpp"

namespace lfakit::reference::brute {
namespace {

double length_of(const Frequency& v) { return std::hypot(v[0], v[1], v[2]); }

Frequency in_frame(const Frame& frame, const Frequency& theta) {
  Frequency result{};
  for (int i = 0; i < 3; ++i) {
    for (int axis = 0; axis < 3; ++axis) result[i] += frame[i][axis] * theta[axis];
  }
  return result;
}

Frequency from_frame(const Frame& frame, const Frequency& coordinates) {
  Frequency result{};
  for (int i = 0; i < 3; ++i) {
    for (int axis = 0; axis < 3; ++axis) result[axis] += coordinates[i] * frame[i][axis];
  }
  return result;
}

struct Sample {
  BrutePeak peak;
  int frame = 0;
  int group = 0;  ///< samples of one group probably lie on one slope
};

bool is_higher(const Sample& a, const Sample& b) { return a.peak.value > b.peak.value; }

class Search {
 public:
  explicit Search(const Landscape& landscape)
      : landscape_(landscape), dimension_(landscape.dimension), random_(landscape.seed, 1) {}

  /// A regular grid with the axes and the borders, over half of the period.
  void sample_grid(int count, std::vector<Sample>& samples) const {
    const int half = std::max(2, static_cast<int>(std::pow(2.0 * count, 1.0 / dimension_) / 2));
    PerAxis sides{1, 1, 1};
    for (int axis = 0; axis < dimension_; ++axis) sides[axis] = axis == 0 ? half + 1 : 2 * half;
    for (const PerAxis& point : points_in(sides)) {
      Frequency theta{};
      int group = 0;
      for (int axis = 0; axis < dimension_; ++axis) {
        theta[axis] = limit(axis) * point[axis] / half;
        group = 7 * group + 3 * point[axis] / half;
      }
      samples.push_back({at(theta), 0, -1 - group});
    }
  }

  /// Log-spaced towards zero along a direction of a frame, and towards that direction from the
  /// side.
  void sample_scales(int count, std::vector<Sample>& samples) {
    const int frames = static_cast<int>(landscape_.frames.size());
    for (int i = 0; i < count; ++i) {
      const int frame = i % frames;
      const int lead = i / frames % dimension_;
      double reach = 1e9;
      for (int axis = 0; axis < dimension_; ++axis)
        reach =
            std::min(reach, limit(axis) / (std::abs(landscape_.frames[frame][lead][axis]) + 1e-9));
      const double depth = std::clamp(random_.uniform(-0.3, 1.15), -1.0, 1.0);
      const double radius = depth < 0 ? reach * random_.uniform(0.05, 1)
                                      : reach * std::pow(landscape_.least_radius / reach, depth);
      Frequency coordinates{};
      int group = (frame * 3 + lead) * 4 + static_cast<int>(std::max(depth, 0.0) * 3);
      for (int axis = 0; axis < dimension_; ++axis) {
        const double slope = axis == lead ? 1 : random_slope(radius);
        coordinates[axis] = radius * slope;
        group = 3 * group + (std::abs(slope) > 0.03 ? 0 : slope > 0 ? 1 : 2);
      }
      samples.push_back({at(from_frame(landscape_.frames[frame], coordinates)), frame, group});
    }
  }

  /// Nelder-Mead from a random simplex. Its coordinates are asinh(s / scale) for each coordinate s
  /// in the frame, with the start's own as scales: so a valley along a power law is straight.
  BrutePeak refine(const BrutePeak& start, const Frame& frame, double step, int evaluations) {
    struct Vertex {
      Frequency place;
      BrutePeak peak;
    };
    Frequency origin = in_frame(frame, start.theta);
    Frequency scale{};
    const double radius = length_of(start.theta);
    for (int axis = 0; axis < dimension_; ++axis) {
      scale[axis] = origin[axis] != 0 ? std::abs(origin[axis]) * random_.uniform(0.05, 1)
                                      : radius * std::pow(10.0, random_.uniform(-6, 0));
      origin[axis] = std::asinh(origin[axis] / scale[axis]);
    }
    const auto vertex = [&](const Frequency& place) {
      Frequency coordinates{};
      for (int axis = 0; axis < dimension_; ++axis)
        coordinates[axis] = scale[axis] * std::sinh(std::clamp(place[axis], -80.0, 80.0));
      --evaluations;
      return Vertex{place, at(from_frame(frame, coordinates))};
    };
    std::vector<Vertex> simplex{{origin, start}};
    for (int axis = 0; axis < dimension_; ++axis) {
      Frequency place = origin;
      place[axis] += step * (random_.uniform() < 0.5 ? -1 : 1);
      simplex.push_back(vertex(place));
    }
    const auto higher = [](const Vertex& a, const Vertex& b) {
      return a.peak.value > b.peak.value;
    };
    for (;;) {
      std::stable_sort(simplex.begin(), simplex.end(), higher);
      Vertex& worst = simplex.back();
      if (evaluations <= 0 || !(simplex[0].peak.value - worst.peak.value > 1e-10)) break;
      // From the centre of the others, `factor` times the way to the worst.
      const auto towards_worst = [&](double factor) {
        Frequency place{};
        for (int axis = 0; axis < dimension_; ++axis) {
          place[axis] = factor * worst.place[axis];
          for (int i = 0; i < dimension_; ++i)
            place[axis] += (1 - factor) * simplex[i].place[axis] / dimension_;
        }
        return vertex(place);
      };
      const Vertex reflected = towards_worst(-1);
      if (higher(reflected, simplex[0])) {
        worst = std::min(reflected, towards_worst(-2), higher);
      } else if (higher(reflected, simplex[dimension_ - 1])) {
        worst = reflected;
      } else if (const Vertex contracted = towards_worst(higher(reflected, worst) ? -0.5 : 0.5);
                 higher(contracted, worst)) {
        worst = contracted;
      } else {
        for (int i = 1; i <= dimension_; ++i) {
          Frequency place = simplex[i].place;
          for (int axis = 0; axis < 3; ++axis)
            place[axis] = (place[axis] + simplex[0].place[axis]) / 2;
          simplex[i] = vertex(place);
        }
      }
    }
    return simplex[0].peak;
  }

  /// Restarts with steps of several sizes, in every frame.
  BrutePeak polish(BrutePeak peak, int evaluations) {
    const std::array steps{1.0, 0.1, 0.003};
    const int restarts = static_cast<int>(steps.size() * landscape_.frames.size());
    for (const double step : steps) {
      for (const Frame& frame : landscape_.frames)
        peak = refine(peak, frame, step, evaluations / restarts);
    }
    return peak;
  }

  /// At the image of theta in the period around zero, moved out to the least radius.
  [[nodiscard]] BrutePeak at(Frequency theta) const {
    for (int axis = 0; axis < dimension_; ++axis)
      theta[axis] = std::remainder(theta[axis], 2 * limit(axis));
    if (length_of(theta) == 0) theta[0] = landscape_.least_radius;
    const double stretch = std::max(1.0, landscape_.least_radius / length_of(theta));
    for (double& component : theta) component *= stretch;
    return {landscape_.height(theta), theta};
  }

 private:
  [[nodiscard]] double limit(int axis) const { return std::numbers::pi / landscape_.tile[axis]; }

  /// Valleys are as narrow as the root of an anisotropy, or as |theta| over a Peclet number.
  double random_slope(double radius) {
    const double kind = random_.uniform();
    const double sign = random_.uniform() < 0.5 ? -1 : 1;
    if (kind < 0.08) return 0;
    if (kind < 0.28) return sign * random_.uniform();
    if (kind < 0.48) return sign * std::min(1.0, radius * std::pow(10.0, random_.uniform(-2, 1)));
    if (kind < 0.8) return sign * std::pow(10.0, random_.uniform(-7, 0));
    return sign * radius * std::pow(10.0, random_.uniform(-13, 0));
  }

  const Landscape& landscape_;
  int dimension_;
  detail::Random random_;
};

}  // namespace

BrutePeak search_everywhere(const Landscape& landscape, int evaluations) {
  Search search(landscape);
  std::vector<Sample> samples;
  search.sample_grid(evaluations / 5, samples);
  search.sample_scales(2 * evaluations / 5, samples);
  std::stable_sort(samples.begin(), samples.end(), is_higher);

  const int per_climb = 25 * landscape.dimension;
  const int climbs = std::clamp(evaluations / (4 * per_climb), 4, 60);
  std::vector<Sample> tops;
  for (const Sample& sample : samples) {
    if (std::ssize(tops) == climbs) break;
    const auto same_group = [&](const Sample& top) { return top.group == sample.group; };
    if (std::any_of(tops.begin(), tops.end(), same_group)) continue;
    Sample& top = tops.emplace_back(sample);
    top.peak = search.refine(top.peak, landscape.frames[top.frame], 0.5, per_climb);
  }
  std::stable_sort(tops.begin(), tops.end(), is_higher);
  tops.resize(std::min<std::size_t>(tops.size(), climbs / 8 + 1));
  for (Sample& top : tops) top.peak = search.polish(top.peak, 8 * per_climb);
  return std::min_element(tops.begin(), tops.end(), is_higher)->peak;
}

BrutePeak search_from(const Landscape& landscape, const Frequency& start, int evaluations) {
  Search search(landscape);
  return search.polish(search.at(start), evaluations);
}

}  // namespace lfakit::reference::brute
