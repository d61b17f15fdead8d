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
  /// Throws InputError for bad bounds, or if nothing is left free. The result of `plan_hierarchy`
  /// is enough for `hierarchy`.
  WeightSpace(const Hierarchy& hierarchy, const Search& search);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const Box& box() const { return box_; }
  /// Search::start as a point; empty if there is none. It lies outside the box only if the user's
  /// bounds exclude it.
  [[nodiscard]] const Point& start() const { return start_; }
  /// One warning for each fixed or bounded weight that cannot affect the cycle.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// The named weights at x, including the fixed weights.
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

/// Maps a point of a WeightSpace to the weights of each step.
class WeightResolver {
 public:
  /// The hierarchy must outlive this object.
  WeightResolver(const Hierarchy& hierarchy, const WeightSpace& space);

  CycleWeights operator()(const Point& x) const;

  [[nodiscard]] const WeightSlots& slots() const { return slots_; }
  /// The chain rule: converts derivatives with respect to the slots into the gradient with respect
  /// to x.
  [[nodiscard]] Point gradient(const Point& x, const std::vector<double>& by_slot) const;

 private:
  [[nodiscard]] std::vector<double> values(const Point& x) const;

  const Hierarchy* hierarchy_;
  WeightSlots slots_;
  WeightTable::Given fixed_;
  std::vector<int> free_;         // the index of each free weight in the WeightTable
  std::vector<int> coordinates_;  // the coordinate of each weight of the table; -1 if it is fixed
};

/// The values of a range; an InputError names `option`.
std::vector<double> values_of(const Range& range, const std::string& option);

}  // namespace lfakit::detail
