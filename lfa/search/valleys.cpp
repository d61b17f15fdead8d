#include "lfa/search/valleys.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace lfakit::detail {
namespace {

/// A point on a line, with the line of the next lower rank through it.
struct Node {
  double x;
  Valley valley;  ///< that the node is graded from; of infinite width for uniform nodes
  std::vector<Node> children{};
  int sample = -1;  ///< on a line of rank 0

  [[nodiscard]] bool is_graded() const { return std::isfinite(valley.width); }
  [[nodiscard]] bool is_on_floor() const { return x == valley.centre; }
  /// The signed distance from the valley's floor in units of `width`, on a scale that is linear
  /// near the floor and logarithmic far from it.
  [[nodiscard]] double graded_coordinate(double width) const {
    return std::asinh((x - valley.centre) / width);
  }
};

void sort_by_place(std::vector<Node>& nodes) {
  std::stable_sort(nodes.begin(), nodes.end(),
                   [](const Node& a, const Node& b) { return a.x < b.x; });
}

/// Builds the graded samples for one order of the axes.
class GradedSampler {
 public:
  /// Distances from a floor grow by `ratio` from one sample to the next.
  GradedSampler(DeterminantMap& determinants, const AxisOrder& order, double ratio,
                std::vector<FrequencySample>& samples, std::size_t most_samples)
      : determinants_(determinants),
        order_(order),
        last_(determinants.domain().dimension - 1),
        ratio_(ratio),
        samples_(samples),
        most_samples_(most_samples) {}

  /// `rows` are places along the last axis, ascending from the innermost.
  void build(std::vector<Node> rows) {
    for (Node& row : rows) {
      Real3 theta{};
      theta[order_[last_]] = row.x;
      fill(row, last_, theta,
           {row.is_graded(), &row == &rows.front(), (&row - rows.data()) % 2 == 0});
    }
    link_along(rows, last_);
  }

 private:
  struct Place {
    bool is_graded;  ///< along some axis; else the uniform samples are as good
    bool at_zero;    ///< stands for all lines that pass closer to zero
    bool leads;
  };

  /// Gives a node on a line of this rank its children, or its sample.
  void fill(Node& node, int rank, const Real3& theta, const Place& place) {
    if (rank == 0) {
      node.sample = static_cast<int>(samples_.size());
      samples_.push_back({theta, {}, place.leads});
      return;
    }
    node.children = nodes_on(rank - 1, theta, place);
    for (Node& child : node.children) {
      Real3 moved = theta;
      moved[order_[rank - 1]] = child.x;
      const bool on_floor = child.is_graded() && child.is_on_floor();
      fill(child, rank - 1, moved,
           {place.is_graded || child.is_graded(), place.at_zero && on_floor,
            place.leads && on_floor});
    }
    link_along(node.children, rank - 1);
  }

  std::vector<Node> nodes_on(int rank, const Real3& theta, const Place& place) {
    const int axis = order_[rank];
    const double spacing = determinants_.spacing(axis);
    const double distance = length(theta);
    const bool near_zero = distance < spacing / 2;
    // Far beyond its distance from zero, a line has the same values as the innermost line.
    const double reach = near_zero && !place.at_zero ? 4 * distance : spacing;
    std::vector<Valley> valleys = determinants_.line(order_, rank, theta).valleys;
    const auto is_near = [&](const Valley& valley) {
      return std::abs(valley.centre) + valley.width < 4 * distance;
    };
    if (near_zero && std::none_of(valleys.begin(), valleys.end(), is_near))
      valleys.push_back({0, distance});
    std::vector<Node> nodes;
    for (const Valley& valley : valleys) {
      if (valley.is_pole || std::abs(valley.centre) > determinants_.edge(axis) + valley.width)
        continue;
      nodes.push_back({valley.centre, valley});
      const double valley_reach = is_near(valley) ? reach : spacing;
      for (double offset = 0.25 * ratio_ * valley.width; offset < valley_reach; offset *= ratio_)
        nodes.insert(nodes.end(),
                     {{valley.centre - offset, valley}, {valley.centre + offset, valley}});
    }
    if (rank > 0 && (!near_zero || place.at_zero)) {
      const double step = ratio_ > 5 ? 2 * spacing : spacing;
      for (double x = step / 2; x < determinants_.edge(axis); x += step)
        nodes.insert(nodes.end(), {{-x, {-x, INFINITY}}, {x, {x, INFINITY}}});
    }
    sort_by_place(nodes);
    return nodes;
  }

  void link_along(const std::vector<Node>& nodes, int rank) {
    if (samples_.size() > most_samples_) return;  // they will be thinned, and lose their links
    for (std::size_t i = 1; i < nodes.size(); ++i) {
      link(nodes[i], nodes[i - 1], rank, true);
      link(nodes[i - 1], nodes[i], rank, true);
    }
  }

  /// Makes the samples under `to` neighbours of the corresponding samples under `from`. The first
  /// neighbour with the same graded coordinates also gives the direction of the valley.
  void link(const Node& from, const Node& to, int rank, bool same_coordinates) {
    if (from.sample >= 0) {
      FrequencySample& sample = samples_[from.sample];
      sample.neighbours.push_back(to.sample);
      Real3& step = sample.chart.steps[rank];
      if (same_coordinates && step == Real3{}) step = samples_[to.sample].theta - sample.theta;
      return;
    }
    for (const Node& child : from.children) {
      const auto nearest = [&](bool relative_to_width) {
        const auto gap = [&](const Node& other) {
          if (!child.is_graded() || !other.is_graded())
            return 1e3 * (child.is_graded() != other.is_graded()) + std::abs(child.x - other.x);
          const double width = (relative_to_width ? other : child).valley.width;
          const double apart =
              std::abs(child.valley.centre - other.valley.centre) / std::abs(from.x - to.x);
          return std::abs(child.graded_coordinate(child.valley.width) -
                          other.graded_coordinate(width)) +
                 10 * apart;
        };
        return std::min_element(to.children.begin(), to.children.end(),
                                [&](const Node& a, const Node& b) { return gap(a) < gap(b); });
      };
      if (to.children.empty()) return;
      const auto at_same_coordinate = nearest(true);
      const auto equally_far = nearest(false);
      link(child, *at_same_coordinate, rank, same_coordinates);
      if (equally_far != at_same_coordinate) link(child, *equally_far, rank, false);
    }
  }

  DeterminantMap& determinants_;
  AxisOrder order_;
  int last_;
  double ratio_;
  std::vector<FrequencySample>& samples_;
  std::size_t most_samples_;
};

/// The ratio of successive distances from a valley's floor: as fine as the dimension affords. A
/// peak that comes from one term overtaking another is about a factor of ten wide.
double grading_ratio(int dimension) { return std::array{1.6, 2.5, 3.5}[dimension - 1]; }

/// Places along the last axis, ascending. A symbol at -theta is the conjugate, so all are positive.
std::vector<Node> rows_of(DeterminantMap& determinants, const AxisOrder& order) {
  const int last = determinants.domain().dimension - 1;
  const double spacing = determinants.spacing(order[last]);
  const double ratio = grading_ratio(last + 1);
  const auto depth_at = [&](double x) {
    Real3 theta{};
    theta[order[last]] = x;
    return determinants.depth(order, theta);
  };
  std::vector<Node> rows;
  std::vector<double> places;
  for (double x = least_radius; x < 0.7 * spacing; x *= ratio) {
    rows.push_back({x, {0, least_radius}});
    places.push_back(x);
  }
  // No rows are needed from zero out to where the depth first departs from a power of x.
  const auto bend = [&](std::size_t i) {
    return std::abs(depth_at(places[i - 1]).log_size - 2 * depth_at(places[i]).log_size +
                    depth_at(places[i + 1]).log_size);
  };
  constexpr double usual_radius = 1e-4;  // where a factor is within 1e-4 of its limit
  // An imaginary shift moves the floor of a flow's valley off zero, and no ball may cover the
  // floor.
  const auto is_resonance = [](const Valley& valley) {
    const double distance = std::abs(valley.centre);
    return distance > 2 * least_radius && distance < usual_radius && valley.width < distance / 10;
  };
  Real3 innermost{};
  innermost[order[last]] = least_radius;
  const bool resonates =
      last > 0 && std::ranges::any_of(determinants.line(order, 0, innermost).valleys, is_resonance);
  std::size_t first = 0;
  while (!resonates && first + 2 < places.size() && places[first + 1] <= usual_radius &&
         bend(first + 1) < 0.05)
    ++first;
  rows.erase(rows.begin(), rows.begin() + std::ptrdiff_t(first));
  places.erase(places.begin(), places.end() - std::min<std::ptrdiff_t>(3, std::ssize(places)));
  for (int k = 1; k * spacing < determinants.edge(order[last]) + 1.5 * spacing; ++k) {
    places.push_back(k * spacing);
    if (k * spacing < determinants.edge(order[last]) + spacing / 2)
      rows.push_back({k * spacing, {k * spacing, INFINITY}});
  }
  // Minima of the determinant away from zero.
  for (const Valley& valley : scan_line(depth_at, places, last == 0 ? 0 : 1e-5).valleys) {
    if (valley.is_pole || valley.width > std::min(spacing, valley.centre) / 3) continue;
    rows.push_back({valley.centre, valley});
    for (double offset = 0.25 * ratio * valley.width; offset < std::min(spacing, valley.centre / 2);
         offset *= ratio)
      rows.insert(rows.end(), {{valley.centre - offset, valley}, {valley.centre + offset, valley}});
  }
  sort_by_place(rows);
  return rows;
}

std::vector<Node> every_other(const std::vector<Node>& rows) {
  std::vector<Node> result;
  for (std::size_t i = 0; i < rows.size(); i += 2) result.push_back(rows[i]);
  return result;
}

/// At most `count` samples, without their neighbours: the leading ones first, and evenly spread.
std::vector<FrequencySample> thinned(const std::vector<FrequencySample>& samples,
                                     std::size_t count) {
  if (samples.size() <= count) return samples;
  std::vector<FrequencySample> result;
  for (const bool leading : {true, false}) {
    auto pool = samples;
    std::erase_if(pool, [&](const FrequencySample& sample) { return sample.leads != leading; });
    const std::size_t taken = std::min(pool.size(), count - result.size());
    for (std::size_t i = 0; i < taken; ++i) result.push_back(pool[i * pool.size() / taken]);
  }
  for (FrequencySample& sample : result) sample.neighbours.clear();
  return result;
}

}  // namespace

ValleySamples sample_valleys(const DeterminantAt& determinant_at, const FrequencyDomain& domain,
                             int size, std::size_t most_samples) {
  DeterminantMap determinants(determinant_at, domain, size);
  const DeterminantMap::Survey survey = determinants.survey();
  ValleySamples result{.pole = survey.pole};
  if (survey.pole || !survey.has_valleys) return result;
  const double ratio = grading_ratio(domain.dimension);
  try {
    for (const AxisOrder& order : determinants.crossing_orders()) {
      if (determinants.pole()) break;
      const auto rows = rows_of(determinants, order);
      result.radius = std::min(result.radius.value_or(INFINITY), rows.front().x);
      GradedSampler(determinants, order, ratio * ratio, result.coarse, most_samples)
          .build(every_other(rows));
      GradedSampler(determinants, order, ratio, result.full, most_samples).build(rows);
    }
  } catch (const DeterminantMap::TooCostly&) {
    result.is_complete = false;
    if (result.full.size() < result.coarse.size()) result.full = result.coarse;
  }
  result.pole = determinants.pole();
  if (result.full.size() > most_samples) {
    result.is_complete = false;
    result.full = result.coarse = thinned(result.coarse, most_samples);
  }
  return result;
}

}  // namespace lfakit::detail
