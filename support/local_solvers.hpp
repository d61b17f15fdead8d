// Wrappers for NLopt's local methods. The result is the best point evaluated, whatever NLopt
// reports, and an exception from a callback reaches the caller unchanged.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lfakit/optimize.hpp"

namespace lfakit::detail {

using Point = std::vector<double>;
using Box = std::vector<Interval>;

Point nearest_in(const Box& box, Point x);

/// The part of an interval that a search looks at first: all of it, unless it is far wider than
/// variables of order 1 call for.
Interval likely_part(const Interval& interval);

/// The length scale for steps from x: |x|, clamped between the widths of `likely_part` and of the
/// whole interval.
double scale_at(double x, const Interval& interval);

struct Candidate {
  Point x;
  double value;
};

enum class DirectSearch { bobyqa, nelder_mead, direct };

/// Derivative-free minimization. `step` is the first step, as a fraction of `scale_at`.
Candidate minimize(DirectSearch method, const std::function<double(const Point&)>& function,
                   const Box& box, const Point& start, double step, int most_evaluations);

/// min f(x) over a box, subject to c_k(x) <= 0. The box may be unbounded.
struct ConstrainedProblem {
  /// Returns f(x), and writes its gradient.
  std::function<double(const Point& x, std::span<double> gradient)> objective;
  /// Writes each c_k(x), and their gradients as the rows of a matrix.
  std::function<void(const Point& x, std::span<double> values, std::span<double> gradients)>
      constraints;
  int constraint_count;
  Box box;
};

enum class GradientMethod { slsqp, mma, ccsaq };

/// Ends when a step changes f by less than `tolerance`. NLopt may then return a worse point than it
/// has visited, so nothing is returned: the problem's functions must record the best point.
void minimize(GradientMethod method, const ConstrainedProblem& problem, const Point& start,
              double tolerance, int most_evaluations);

}  // namespace lfakit::detail
