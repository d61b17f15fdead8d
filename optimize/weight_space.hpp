#pragma once

#include <string>
#include <vector>

#include "method/adjoint.hpp"
#include "method/weights/weights.hpp"
#include "support/local_solvers.hpp"

namespace lfakit::detail {

/// The free weights of a cycle, as the coordinates of a box.
class WeightSpace {
 public:
  /// Throws InputError for bad bounds, or if nothing is left free. A plan is hierarchy enough.
  WeightSpace(const Hierarchy& hierarchy, const Search& search);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const Box& box() const { return box_; }
  /// Search::start, which only bounds that were given can exclude; empty if there is none.
  [[nodiscard]] const Point& start() const { return start_; }
  /// One for each fixed or bounded weight that cannot affect the cycle.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// With the fixed weights.
  [[nodiscard]] Weights weights(const Point& x) const;
  /// The point of the box that is nearest to these weights.
  [[nodiscard]] Point point(const Hierarchy& hierarchy, const Weights& weights) const;
  [[nodiscard]] Point rounded(Point x, int decimals) const;

  /// One sentence for each weight of x that sits on a bound.
  [[nodiscard]] std::vector<std::string> on_bounds(const Point& x) const;

 private:
  Weights fixed_;
  std::vector<std::string> names_;
  Box box_;
  Point start_;
  std::vector<std::string> warnings_;
};

/// From the points of a space to the numbers of each step.
class WeightResolver {
 public:
  /// The hierarchy must outlive this object.
  WeightResolver(const Hierarchy& hierarchy, const WeightSpace& space);

  CycleWeights operator()(const Point& x) const;

  [[nodiscard]] const WeightSlots& slots() const { return slots_; }
  /// The chain rule, from derivatives by the slots to those by the coordinates of x.
  [[nodiscard]] Point gradient(const Point& x, const std::vector<double>& by_slot) const;

 private:
  [[nodiscard]] std::vector<double> values(const Point& x) const;

  const Hierarchy* hierarchy_;
  WeightSlots slots_;
  WeightTable::Given fixed_;
  std::vector<int> free_;         // in the table of weights
  std::vector<int> coordinates_;  // that each weight of the table equals; -1 if it is fixed
};

/// The values of a range; InputErrors blame `option`.
std::vector<double> values_of(const Range& range, const std::string& option);

}  // namespace lfakit::detail
