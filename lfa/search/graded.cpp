#include "lfa/search/graded.hpp"

#include <map>
#include <numbers>

#include "lfa/search/valleys.hpp"

namespace lfakit::detail {
namespace {

/// Ascending from -edge to edge, by a constant ratio but for a few even steps at either end.
std::vector<double> graded_coordinates(double edge, int dimension) {
  // Indexed by dimension - 1, and chosen to give a few hundred to a few thousand samples.
  const double ratio = std::array{1.3, 3.0, 10.0}[dimension - 1];
  const double widest = edge / std::array{200, 16, 4}[dimension - 1];
  std::vector<double> all;
  for (double x = edge; x > least_radius;) {
    all.insert(all.end(), {-x, x});
    x = std::max(x / ratio, x - widest);
  }
  std::sort(all.begin(), all.end());
  return all;
}

}  // namespace

void add_samples_toward_axes(std::vector<FrequencySample>& samples, const FrequencyDomain& domain) {
  const int dimension = domain.dimension;
  std::array<std::vector<double>, 3> along{{{0}, {0}, {0}}};
  Index3 counts = ones;
  for (int axis = 0; axis < dimension; ++axis) {
    along[axis] = graded_coordinates(std::numbers::pi / domain.span[axis], dimension);
    counts[axis] = static_cast<int>(along[axis].size());
  }
  std::map<Index3, int> index;
  for (const Index3& u : box(counts)) {
    FrequencySample sample{{along[0][u[0]], along[1][u[1]], along[2][u[2]]}, {}, false};
    if (length(sample.theta) < domain.radius) continue;
    for (int axis = 0; axis < dimension; ++axis) {
      const int inward = u[axis] + (sample.theta[axis] > 0 ? -1 : 1);
      sample.chart.steps[axis][axis] = std::abs(sample.theta[axis] - along[axis][inward]);
    }
    index[u] = static_cast<int>(samples.size());
    samples.push_back(sample);
  }
  const auto steps = box(on_axes(dimension, -1, 0), on_axes(dimension, 1, 0));
  for (const auto& [u, sample_index] : index) {
    for (const Index3& step : steps) {
      const auto other = index.find(u + step);
      if (other != index.end() && other->second != sample_index)
        samples[sample_index].neighbours.push_back(other->second);
    }
  }
}

}  // namespace lfakit::detail
