// Finds where an operator is nearly singular. A factor changes quickly only near a zero of the
// determinant of a matrix that the cycle inverts. So these zeros show where to sample the factor,
// whatever the weights.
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

/// A permutation of the axes: the first crosses a valley, and the last runs along it.
using AxisOrder = Index3;

/// The determinant of an operator over the frequencies, as nested line scans. A line of rank 0 runs
/// along the first axis of an AxisOrder. A line of rank k runs along axis k of the order, and its
/// value at each point is the depth (the lowest log |det|) of the line of rank k - 1 through that
/// point. Scans are cached.
class DeterminantMap {
 public:
  /// `size` is the order of the matrix, which sets the budget of determinant evaluations.
  DeterminantMap(DeterminantAt determinant_at, FrequencyDomain domain, int size);

  /// Thrown by a scan once the budget is used up.
  struct TooCostly {};

  [[nodiscard]] const FrequencyDomain& domain() const { return domain_; }
  [[nodiscard]] double edge(int axis) const { return std::numbers::pi / domain_.span[axis]; }
  /// The spacing of the uniform points that every line scan starts from.
  [[nodiscard]] double spacing(int axis) const {
    return edge(axis) / (domain_.dimension == 3 ? 4 : 6);
  }

  /// What a few samples show.
  struct Survey {
    /// True also if the operator has several scales; if false, the uniform samples resolve it.
    bool has_valleys = false;
    std::optional<Real3> pole{};  ///< a frequency next to a sign change of the determinant
  };
  [[nodiscard]] Survey survey() const;

  /// The scan of the line through theta. The components of theta along the axes of this rank and
  /// below must be zero. Only narrow valleys are kept.
  const LineScan& line(const AxisOrder& order, int rank, const Real3& theta);

  /// The lowest value over all axes of the order but the last.
  Determinant depth(const AxisOrder& order, const Real3& theta);

  /// Orders that between them cross every valley steeply.
  std::vector<AxisOrder> crossing_orders();

  /// A frequency next to a curve on which the determinant vanishes, if a scan found such a curve.
  [[nodiscard]] const std::optional<Real3>& pole() const { return pole_; }

 private:
  struct Floor {
    Real3 theta;
    std::array<double, 2> widths;  // along the lines of rank 0 and 1
  };
  Determinant evaluate_on_budget(const Real3& theta);
  [[nodiscard]] std::vector<double> first_points(const AxisOrder& order, int rank,
                                                 const Real3& theta) const;
  std::vector<Floor> floors(const AxisOrder& order, double height);
  bool crosses_steeply(const AxisOrder& order, const Floor& floor);

  DeterminantAt determinant_at_;
  FrequencyDomain domain_;
  double values_left_;
  // Keyed by the order's first axis, the line's axis and theta.
  std::map<std::tuple<int, int, Real3>, LineScan> lines_;
  std::optional<Real3> pole_{};
};

}  // namespace lfakit::detail
