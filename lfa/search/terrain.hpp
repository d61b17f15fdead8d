// Where an operator is weak. A factor changes quickly only near a zero of something that the cycle
// inverts, so those zeros show where to sample it, whatever the weights.
#pragma once

#include <functional>
#include <map>
#include <numbers>
#include <optional>
#include <tuple>

#include "lfa/search/frequency_search.hpp"
#include "lfa/search/line_scan.hpp"

namespace lfakit::detail {

using DeterminantAt = std::function<Determinant(const Real3& theta)>;

/// Axes from the one that crosses a valley to the one that runs along it.
using AxisOrder = Index3;

/// The determinant of an operator over the frequencies, as nested lines. A line of rank 0 runs
/// along the first axis of an order. One of rank k runs along axis k, and has at each point the
/// depth of the line of rank k - 1 through it. Lines are scanned once, and kept.
class Terrain {
 public:
  /// `size` is the order of the determinant, which sets how many values can be afforded.
  Terrain(DeterminantAt determinant_at, FrequencyDomain domain, int size);

  /// Thrown by a scan once the work is used up.
  struct TooCostly {};

  [[nodiscard]] const FrequencyDomain& domain() const { return domain_; }
  [[nodiscard]] double edge(int axis) const { return std::numbers::pi / domain_.span[axis]; }
  /// Of the evenly spaced points that every line starts from.
  [[nodiscard]] double spacing(int axis) const {
    return edge(axis) / (domain_.dimension == 3 ? 4 : 6);
  }

  /// What a few samples show.
  struct Survey {
    bool has_valleys = false;     ///< or scales of its own; if not, the plain samples resolve it
    std::optional<Real3> pole{};  ///< beside a change of sign
  };
  [[nodiscard]] Survey survey() const;

  /// Through theta, which is zero along the axes of this rank and below. Only narrow valleys count.
  const LineScan& line(const AxisOrder& order, int rank, const Real3& theta);

  /// The lowest value over all axes of the order but the last.
  Determinant depth(const AxisOrder& order, const Real3& theta);

  /// Orders that between them cross every valley steeply.
  std::vector<AxisOrder> crossing_orders();

  /// On a curve along which a scanned line found the determinant to vanish.
  [[nodiscard]] const std::optional<Real3>& pole() const { return pole_; }

 private:
  struct Floor {
    Real3 theta;
    std::array<double, 2> widths;  // along the lines of rank 0 and 1
  };
  Determinant charged(const Real3& theta);
  [[nodiscard]] std::vector<double> first_points(const AxisOrder& order, int rank,
                                                 const Real3& theta) const;
  std::vector<Floor> floors(const AxisOrder& order, double height);
  bool crosses_steeply(const AxisOrder& order, const Floor& floor);

  DeterminantAt determinant_at_;
  FrequencyDomain domain_;
  double values_left_;
  std::map<std::tuple<int, int, Real3>, LineScan> lines_;  // by first axis, own axis and place
  std::optional<Real3> pole_{};
};

}  // namespace lfakit::detail
