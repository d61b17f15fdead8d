#include "lfa/search/line_scan.hpp"

#include <algorithm>
#include <cmath>

namespace lfakit::detail {
namespace {

struct Probe {
  double x;
  double log_size;
  Complex phase;
};

/// Whether the phase changes by more than a radian. Across the valley of a first-order operator it
/// changes by pi.
bool phase_jumps(const Probe& a, const Probe& b) {
  constexpr double cos_one_radian = 0.54;
  return (a.phase * std::conj(b.phase)).real() < cos_one_radian;
}

/// Bisection stops near the resolution of a double or, close to zero, of a Quad.
bool is_divisible(const Probe& a, const Probe& b) {
  return b.x - a.x > 1e-14 * std::abs(a.x) + 1e-26;
}

bool is_floor(const std::vector<Probe>& probes, std::size_t i) {
  return i > 0 && i + 1 < probes.size() && probes[i].log_size <= probes[i - 1].log_size &&
         probes[i].log_size < probes[i + 1].log_size;
}

/// Whether the interval from the floor `i` to its neighbour `side` may hide a narrower valley.
bool is_unresolved(const std::vector<Probe>& probes, std::size_t i, std::size_t side) {
  constexpr double gentle_rise = 0.35;  // log sqrt(2): the rise of log |x + i width| at x = width
  if (!is_floor(probes, i)) return false;
  const Probe& other = probes[2 * i - side];
  return std::max(probes[side].log_size, other.log_size) > probes[i].log_size + gentle_rise ||
         std::abs(probes[side].x - probes[i].x) > 3 * std::abs(other.x - probes[i].x);
}

/// Fits a parabola to a local minimum and its two neighbours.
Valley valley_through(const Probe& left, const Probe& floor, const Probe& right) {
  const double span = right.x - left.x;
  if (!is_divisible(left, floor) || !is_divisible(floor, right))
    return {floor.x, span, phase_jumps(left, right)};
  const double falling = (floor.log_size - left.log_size) / (floor.x - left.x);
  const double rising = (right.log_size - floor.log_size) / (right.x - floor.x);
  const double curvature = 2 * (rising - falling) / span;
  const double centre = (left.x + floor.x) / 2 - falling / curvature;
  // If the valley is symmetric about a probe, use the probe's exact position as the centre, without
  // rounding error.
  const bool centred = std::abs(centre - floor.x) < 0.02 * span;
  return {centred ? floor.x : centre, std::min(1 / std::sqrt(curvature), 2 * span)};
}

}  // namespace

LineScan scan_line(const std::function<Determinant(double)>& determinant_at,
                   const std::vector<double>& points, double finest) {
  constexpr std::size_t most_probes = 600;  // three valleys of the least width; more is noise
  const auto probe = [&](double x) {
    const Determinant value = determinant_at(x);
    return Probe{x, std::max(value.log_size, -1e9), value.phase};
  };
  std::vector<Probe> probes(points.size());
  std::transform(points.begin(), points.end(), probes.begin(), probe);
  for (std::size_t before = 0; before < probes.size() && probes.size() < most_probes;) {
    before = probes.size();
    std::vector<Probe> finer{probes.front()};
    finer.reserve(before + 8);
    for (std::size_t i = 1; i < before; ++i) {
      const Probe& left = probes[i - 1];
      const Probe& right = probes[i];
      if ((phase_jumps(left, right) || is_unresolved(probes, i - 1, i) ||
           is_unresolved(probes, i, i - 1)) &&
          is_divisible(left, right) && right.x - left.x > finest)
        finer.push_back(probe((left.x + right.x) / 2));
      finer.push_back(right);
    }
    probes = std::move(finer);
  }
  LineScan scan{{}, INFINITY};
  for (std::size_t i = 0; i < probes.size(); ++i) {
    scan.depth = std::min(scan.depth, probes[i].log_size);
    if (!is_floor(probes, i)) continue;
    const Valley& valley =
        scan.valleys.emplace_back(valley_through(probes[i - 1], probes[i], probes[i + 1]));
    if (valley.centre != probes[i].x)
      scan.depth = std::min(scan.depth, probe(valley.centre).log_size);
  }
  return scan;
}

}  // namespace lfakit::detail
