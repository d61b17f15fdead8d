#include "model/import/mesh_points.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <numeric>
#include "lfakit/error.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

std::uint64_t key_of(int field, const Index3& bin) {
  std::uint64_t key = field;
  for (const int index : bin) key = key * 1'000'003 + static_cast<std::uint32_t>(index);
  return key;
}

double product_sum(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

void throw_mesh_too_small(const std::string& option) {
  throw InputError(option, fmt::format("the mesh is too small to tell its interior from its "
                                       "boundary; assemble on at least {} cells along each axis",
                                       option == "matrix" ? 8 : 16));
}

MeshPoints::MeshPoints(const std::vector<Real3>& given, int dimension, std::vector<int> fields)
    : fields_(std::move(fields)),
      field_count_(1 + *std::max_element(fields_.begin(), fields_.end())),
      next_(given.size(), -1) {
  choose_axes(given, dimension);
  positions_.reserve(given.size());
  for (const Real3& point : given) positions_.push_back(scaled(point));
  choose_centre();

  bins_.reserve(given.size());
  std::vector<int> last(given.size());
  for (int unknown = 0; unknown < size(); ++unknown) {
    throw_if_stopped();
    const int first =
        first_.emplace_back(find(field(unknown), position(unknown)).value_or(unknown));
    if (first == unknown) bins_.emplace(key_of(field(unknown), bin_of(position(unknown))), unknown);
    if (first != unknown) next_[last[first]] = unknown;
    last[first] = unknown;
  }
}

// Gram-Schmidt on the columns of coordinates.
void MeshPoints::choose_axes(const std::vector<Real3>& given, int dimension) {
  double largest = 0;
  for (const Real3& point : given) largest = std::max(largest, max_norm(point));
  std::vector<std::vector<double>> basis{std::vector(given.size(), 1.0)};
  for (int axis = 0; axis < dimension; ++axis) {
    const auto [low, high] =
        std::minmax_element(given.begin(), given.end(),
                            [&](const Real3& a, const Real3& b) { return a[axis] < b[axis]; });
    const Axis candidate{axis, (*low)[axis], (*high)[axis] - (*low)[axis]};
    if (!(candidate.extent > 1e-13 * largest)) continue;
    std::vector<double> rest;
    rest.reserve(given.size());
    for (const Real3& point : given)
      rest.push_back((point[axis] - candidate.low) / candidate.extent);
    for (const auto& other : basis) {
      const double share = product_sum(rest, other) / product_sum(other, other);
      for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= share * other[i];
    }
    // Skip an axis that depends linearly on the earlier axes, up to rounding to three decimals.
    if (product_sum(rest, rest) < 1e-6 * static_cast<double>(rest.size())) continue;
    basis.push_back(std::move(rest));
    axes_.push_back(candidate);
  }
  if (axes_.empty()) throw InputError("coordinates", "all unknowns are at one point");
}

// Finds the densest region by mean shift. The middle of the bounding box is unsuitable: for an
// L-shaped domain it lies on the boundary.
int MeshPoints::densest() const {
  const auto mean_around = [&](const Real3& centre, double width) {
    throw_if_stopped();
    Real3 sum{};
    double total = 0;
    for (const Real3& x : positions_) {
      const double weight = std::exp(-dot(x - centre, x - centre) / (2 * width * width));
      sum = sum + weight * x;
      total += weight;
    }
    return (1 / total) * sum;
  };
  const auto nearest = [&](const Real3& x) {
    return static_cast<int>(std::min_element(positions_.begin(), positions_.end(),
                                             [&](const Real3& a, const Real3& b) {
                                               return dot(a - x, a - x) < dot(b - x, b - x);
                                             }) -
                            positions_.begin());
  };
  Real3 centre = position(nearest(mean_around({}, INFINITY)));
  for (int step = 0; step < 12; ++step) centre = mean_around(centre, 0.17);
  return nearest(centre);
}

void MeshPoints::choose_centre() {
  const Real3 centre = position(densest());
  std::vector<std::pair<double, int>> by_distance;
  by_distance.reserve(positions_.size());
  for (int unknown = 0; unknown < size(); ++unknown)
    by_distance.emplace_back(length(position(unknown) - centre), unknown);
  std::sort(by_distance.begin(), by_distance.end());
  constexpr double central_reach = 0.14;  // one cell to either side, on a mesh eight cells wide
  for (const auto& [distance, unknown] : by_distance) {
    if (max_norm(position(unknown) - centre) <= central_reach) central_.push_back(unknown);
  }

  const int count = std::min(size(), std::array{24, 150, 600}.at(dimension() - 1) * field_count_);
  /// Points closer than this coincide. It is below the smallest node spacing at degree 16.
  const double coincident_gap = 0.005 * by_distance[count - 1].first;
  double spacing = 1;
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < i; ++j) {
      const int a = by_distance[i].second;
      const int b = by_distance[j].second;
      const double gap = max_norm(position(a) - position(b));
      if (field(a) == field(b) && gap > coincident_gap) spacing = std::min(spacing, gap);
    }
  }
  tolerance_ = std::max(spacing / 5, 1e-9);
}

Real3 MeshPoints::scaled(const Real3& given) const {
  Real3 result{};
  for (int axis = 0; axis < dimension(); ++axis)
    result[axis] = (given[axes_[axis].given] - axes_[axis].low) / extent(axis);
  return result;
}

std::string MeshPoints::text(const Real3& position) const {
  Real3 from_origin{};
  for (int axis = 0; axis < dimension(); ++axis)
    from_origin[axis] = position[axis] + axes_[axis].low / extent(axis);
  return step_text(from_origin);
}

std::string MeshPoints::step_text(const Real3& step) const {
  std::vector<std::string> numbers(axes_.size());
  for (int axis = 0; axis < dimension(); ++axis)
    numbers[axis] =
        fmt::format("{:.6g}", std::abs(step[axis]) < 1e-12 ? 0 : step[axis] * extent(axis));
  return "(" + join(numbers) + ")";
}

Index3 MeshPoints::bin_of(const Real3& position) const {
  return rounded((0.1 / tolerance_) * position);
}

std::optional<int> MeshPoints::find(int field, const Real3& position) const {
  if (max_norm(position) > 2) return {};
  const Real3 slack = tolerance_ * to_real(on_axes(dimension(), 1, 0));
  for (const Index3& bin : box(bin_of(position - slack), bin_of(position + slack))) {
    for (auto [entry, end] = bins_.equal_range(key_of(field, bin)); entry != end; ++entry) {
      if (fields_[entry->second] == field &&
          max_norm(positions_[entry->second] - position) <= tolerance_)
        return entry->second;
    }
  }
  return {};
}

std::vector<int> MeshPoints::all_at_point(int first) const {
  std::vector<int> all;
  for (int unknown = first; unknown >= 0; unknown = next_[unknown]) all.push_back(unknown);
  return all;
}

}  // namespace lfakit::detail
