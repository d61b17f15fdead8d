#include "lfa/search/determinant_map.hpp"

#include <algorithm>
#include <cmath>

#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// 1 or -1 if the determinant is real; else 0.
int sign_of(const Determinant& value) {
  if (std::abs(value.phase.imag()) > 1e-3 || value.smallest_pivot == 0) return 0;
  return value.phase.real() > 0 ? 1 : -1;
}

/// Bisects between a positive and a negative value. Returns nothing if the determinant becomes
/// complex, and so passes around zero.
std::optional<Real3> beside_zero(const DeterminantAt& determinant_at, Real3 positive,
                                 Real3 negative) {
  constexpr int steps = 22;  // to 1e-7, where a pole stands out and still has digits
  for (int step = 0; step < steps; ++step) {
    const Real3 middle = 0.5 * (positive + negative);
    const int sign = sign_of(determinant_at(middle));
    if (sign == 0) return {};
    (sign > 0 ? positive : negative) = middle;
  }
  return positive;
}

/// The determinant's order p at zero, if it goes like |theta|^p from there out to the samples.
std::optional<double> single_order(const DeterminantAt& determinant_at,
                                   const FrequencyDomain& domain) {
  const Real3 direction = (skew_direction * to_real(on_axes(domain.dimension, 1, 0))) / domain.span;
  const auto log_size = [&](double radius) { return determinant_at(radius * direction).log_size; };
  const std::array<double, 4> logs{log_size(3e-5), log_size(3e-4), log_size(3e-3), log_size(0.09)};
  const double innermost = (logs[1] - logs[0]) / std::log(10);
  const double inner = (logs[2] - logs[1]) / std::log(10);
  const double outer = (logs[3] - logs[2]) / std::log(30);
  // A shift of 1e-12 moves the innermost slope by 5e-4.
  if (std::abs(inner - innermost) < 4e-4 && std::abs(outer - inner) < 0.1) return inner;
  return {};
}

}  // namespace

DeterminantMap::DeterminantMap(DeterminantAt determinant_at, FrequencyDomain domain, int size)
    : determinant_at_(std::move(determinant_at)),
      domain_(std::move(domain)),
      // A few seconds of work at 4 size^3 / 3 multiplications per determinant, but no fewer than
      // the number of uniform samples.
      values_left_(std::max(3e9 / (std::pow(size, 3) + 1500), 1500.0)) {}

DeterminantMap::Survey DeterminantMap::survey() const {
  FrequencyDomain sampled = domain_;
  sampled.radius = 1e-2 / *std::max_element(sampled.span.begin(), sampled.span.end());
  const FrequencySearch search(sampled, FrequencySearch::Density::coarse);
  const auto& samples = search.samples();
  std::vector<Determinant> values(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i) {
    throw_if_stopped();
    values[i] = determinant_at_(samples[i].theta);
  }
  const auto order = single_order(determinant_at_, domain_);
  Survey result{!order};
  for (std::size_t i = 0; i < samples.size() && !result.pole; ++i) {
    for (const int j : samples[i].neighbours) {
      if (!result.pole && sign_of(values[i]) > 0 && sign_of(values[j]) < 0)
        result.pole = beside_zero(determinant_at_, samples[i].theta, samples[j].theta);
      // Outwards the determinant should grow, but no faster than |theta|^p. A valley between two
      // directions makes neighbours differ by a factor of 2.4 or more, or turns the phase.
      const double outwards = std::log(length(samples[j].theta) / length(samples[i].theta));
      const double rise = values[j].log_size - values[i].log_size;
      // Off the small sphere each of the p / 2 factors of a system adds a little to the rise.
      constexpr double slack_per_order = 0.13;
      constexpr double most_system_slack = 0.8;
      const double system_slack =
          samples[i].chart.on_sphere
              ? 0
              : std::min(slack_per_order * order.value_or(0), most_system_slack);
      const double slack =
          std::log(2.2) + system_slack + order.value_or(0) * std::max(outwards, 0.0);
      const double turn = (values[j].phase * std::conj(values[i].phase)).real();
      // Images under the symmetries have the conjugate phase as often as the same one.
      const double conjugate_turn = (values[j].phase * values[i].phase).real();
      if (!(rise <= slack) || std::min(turn, conjugate_turn) < 0.5) result.has_valleys = true;
    }
  }
  return result;
}

Determinant DeterminantMap::evaluate_on_budget(const Real3& theta) {
  constexpr double quad_cost = 20;
  const Determinant value = determinant_at_(theta);
  values_left_ -= value.in_quad ? quad_cost : 1;
  if (values_left_ < 0) throw TooCostly();
  throw_if_stopped();
  return value;
}

std::vector<double> DeterminantMap::first_points(const AxisOrder& order, int rank,
                                                 const Real3& theta) const {
  const double step = spacing(order[rank]);
  const auto count = std::lround(edge(order[rank]) / step);
  std::vector<double> points;
  for (auto k = -count - 1; k <= count + 1; ++k) points.push_back(step * k);
  // On a line that passes close to zero, the valleys are about as close.
  if (const double distance = 2 * length(theta); distance > 0 && distance < step / 2)
    points.insert(points.end(), {-distance, distance});
  std::sort(points.begin(), points.end());
  return points;
}

const LineScan& DeterminantMap::line(const AxisOrder& order, int rank, const Real3& theta) {
  const int axis = order[rank];
  const std::tuple key{order[0], axis, theta};
  if (const auto known = lines_.find(key); known != lines_.end()) return known->second;
  const auto at = [&](double x) {
    Real3 moved = theta;
    moved[axis] = x;
    return moved;
  };
  // Two lines closer than this differ by less than the rounding of an anisotropy of 1e-16.
  constexpr double least_share = 1e-13;
  LineScan scan = scan_line(
      [&](double x) {
        return rank == 0 ? evaluate_on_budget(at(x))
                         : Determinant{line(order, rank - 1, at(x)).depth};
      },
      first_points(order, rank, theta), rank == 0 ? 0 : least_share * length(theta));
  std::erase_if(scan.valleys,
                [&](const Valley& valley) { return !(valley.width < spacing(axis) / 2); });
  for (const Valley& valley : scan.valleys) {
    if (valley.is_pole && !pole_) pole_ = at(valley.centre + 1e4 * valley.width);
  }
  return lines_[key] = std::move(scan);
}

Determinant DeterminantMap::depth(const AxisOrder& order, const Real3& theta) {
  if (domain_.dimension == 1) return evaluate_on_budget(theta);
  return {line(order, domain_.dimension - 2, theta).depth};
}

/// The lowest points of the valleys on a plane (in 2D, a line) across the last axis of the order.
std::vector<DeterminantMap::Floor> DeterminantMap::floors(const AxisOrder& order, double height) {
  Real3 theta{};
  theta[order[domain_.dimension - 1]] = height;
  std::vector<Valley> across{{0, INFINITY}};
  if (domain_.dimension == 3 && !line(order, 1, theta).valleys.empty())
    across = line(order, 1, theta).valleys;
  std::vector<Floor> result;
  for (const Valley& second : across) {
    Real3 on_line = theta;
    if (domain_.dimension == 3) on_line[order[1]] = second.centre;
    for (const Valley& first : line(order, 0, on_line).valleys) {
      result.push_back({on_line, {first.width, second.width}});
      result.back().theta[order[0]] = first.centre;
    }
  }
  return result;
}

/// Whether the sides of the valley rise most steeply along the first axis. A tie goes to the lower
/// axis.
bool DeterminantMap::crosses_steeply(const AxisOrder& order, const Floor& floor) {
  const double bottom = evaluate_on_budget(floor.theta).log_size;
  const auto rise = [&](int axis) {
    Real3 step{};
    step[axis] = floor.widths[0];
    return evaluate_on_budget(floor.theta + step).log_size +
           evaluate_on_budget(floor.theta - step).log_size - 2 * bottom;
  };
  const double first_axis_rise = rise(order[0]);
  return std::all_of(order.begin() + 1, order.begin() + domain_.dimension, [&](int axis) {
    return rise(axis) * (axis < order[0] ? 1.2 : 1 / 1.25) <= first_axis_rise;
  });
}

std::vector<AxisOrder> DeterminantMap::crossing_orders() {
  const int last = domain_.dimension - 1;
  // A valley that is narrow along two axes is a curve, and needs an order with the right last axis.
  // For a surface, only the first axis matters.
  std::map<int, AxisOrder> for_curves;
  std::map<int, AxisOrder> for_surfaces;
  AxisOrder order{0, 1, 2};
  while (last > 0) {
    for (const double share : {0.5, 0.02}) {
      const double height = share * edge(order[last]);
      for (const Floor& floor : floors(order, height)) {
        const double narrow = 0.4 * length(floor.theta);
        if (floor.widths[0] > narrow || !crosses_steeply(order, floor)) continue;
        if (floor.widths[1] > narrow) {
          for_surfaces.try_emplace(order[0], order);
        } else if (std::abs(floor.theta[order[1]]) < 1.25 * height) {
          for_curves.try_emplace(order[last], order);
        }
      }
    }
    if (!std::next_permutation(order.begin(), order.begin() + last + 1)) break;
  }
  std::vector<AxisOrder> orders;
  for (const auto& [axis, chosen] : for_curves) {
    orders.push_back(chosen);
    for_surfaces.erase(chosen[0]);
  }
  for (const auto& [axis, chosen] : for_surfaces) orders.push_back(chosen);
  if (orders.empty()) orders.push_back({0, 1, 2});
  return orders;
}

}  // namespace lfakit::detail
