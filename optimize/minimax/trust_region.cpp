// Sequential quadratic programming (Han, 1981) within a trust region. NLopt finds each step, and
// this file updates the model and the radius. `lfakit-bench descents` compares this with NLopt's
// methods applied to the branches directly.
#include "optimize/minimax/trust_region.hpp"

#include <algorithm>
#include <cmath>

#include "optimize/minimax/model_step.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// The branches at one point. Slopes and steps count each variable in units of its `scale_at`.
struct Linearization {
  Point x;
  Eigen::VectorXd values;
  Eigen::MatrixXd slopes;

  [[nodiscard]] double value() const { return values.maxCoeff(); }
};

/// Evaluates the branches, and learns their curvature from each step.
class CurvedBranches {
 public:
  CurvedBranches(const BranchFamilies& families, const Box& box, const Point& start)
      : branches_(families),
        box_(box),
        scales_(std::ssize(box)),
        curvature_(10 * Eigen::MatrixXd::Identity(scales_.size(), scales_.size())) {
    for (Eigen::Index i = 0; i < scales_.size(); ++i) scales_[i] = scale_at(start[i], box[i]);
  }

  [[nodiscard]] int evaluations() const { return evaluations_; }

  Linearization at(const Point& x) {
    throw_if_stopped();
    ++evaluations_;
    const auto all = branches_(x);
    families_.clear();
    for (const auto& family : all) {
      const Eigen::Index first = std::ssize(families_);
      families_.insert(families_.end(), family.size(), {first, first + std::ssize(family)});
    }
    Linearization result{x, Eigen::VectorXd(std::ssize(families_)),
                         Eigen::MatrixXd(std::ssize(families_), scales_.size())};
    Eigen::Index k = 0;
    for (const auto& family : all) {
      for (const Branch& branch : family) {
        result.values[k] = branch.value;
        for (Eigen::Index i = 0; i < scales_.size(); ++i)
          result.slopes(k, i) =
              std::isfinite(branch.gradient[i]) ? branch.gradient[i] * scales_[i] : 0;
        ++k;
      }
    }
    return result;
  }

  [[nodiscard]] ModelStep step(const Linearization& from, double radius, double tolerance) const {
    Eigen::VectorXd low(scales_.size());
    Eigen::VectorXd high(scales_.size());
    for (Eigen::Index i = 0; i < scales_.size(); ++i) {
      low[i] = std::max(-radius, (box_[i].low - from.x[i]) / scales_[i]);
      high[i] = std::min(radius, (box_[i].high - from.x[i]) / scales_[i]);
    }
    return model_step({from.values, from.slopes, curvature_}, low, high, tolerance / 100);
  }

  Linearization take(const Linearization& from, const ModelStep& step) {
    Point x = from.x;
    for (Eigen::Index i = 0; i < scales_.size(); ++i) x[i] += scales_[i] * step.move[i];
    Linearization to = at(nearest_in(box_, std::move(x)));
    learn(step.move, slope_change(from, to, step));
    return to;
  }

 private:
  /// The change in the gradient of the Lagrangian: a weighted sum over the active branches. Each
  /// branch is matched with the most similar branch of its family at the new point.
  [[nodiscard]] Eigen::VectorXd slope_change(const Linearization& from, const Linearization& to,
                                             const ModelStep& step) const {
    Eigen::VectorXd total = Eigen::VectorXd::Zero(scales_.size());
    for (Eigen::Index k = 0; k < from.values.size(); ++k) {
      if (step.multipliers[k] < 1e-4) continue;
      const double expected = from.values[k] + from.slopes.row(k).dot(step.move);
      const auto distance = [&](Eigen::Index j) {
        return (to.slopes.row(j) - from.slopes.row(k)).norm() * step.move.norm() +
               std::abs(to.values[j] - expected);
      };
      Eigen::Index same = k;
      for (Eigen::Index j = families_[k].first; j < families_[k].second; ++j) {
        if (distance(j) < distance(same)) same = j;
      }
      total += step.multipliers[k] * (to.slopes.row(same) - from.slopes.row(k)).transpose();
    }
    return total;
  }

  /// The BFGS update, with Powell's damping so that the curvature stays positive definite.
  void learn(const Eigen::VectorXd& move, Eigen::VectorXd change) {
    const Eigen::VectorXd expected = curvature_.lazyProduct(move);
    const double bend = move.dot(expected);
    if (!(bend > 0)) return;
    // At a cusp the slope has no bound.
    const double most = 1e3 * expected.norm();
    if (change.norm() > most) change *= most / change.norm();
    const double found = move.dot(change);
    if (found < 0.2 * bend) change = expected + 0.8 * bend / (bend - found) * (change - expected);
    curvature_ += change.lazyProduct(change.transpose()) / move.dot(change) -
                  expected.lazyProduct(expected.transpose()) / bend;
  }

  const BranchFamilies& branches_;
  const Box& box_;
  Eigen::VectorXd scales_;
  Eigen::MatrixXd curvature_;
  std::vector<std::pair<Eigen::Index, Eigen::Index>> families_;  // of each branch: first and end
  int evaluations_ = 0;
};

}  // namespace

Candidate minimize_largest(const BranchFamilies& families, const Box& box, const Point& start,
                           double tolerance, int most_evaluations) {
  CurvedBranches branches(families, box, start);
  Linearization best = branches.at(start);
  for (double radius = 0.1; branches.evaluations() < most_evaluations;) {
    const ModelStep step = branches.step(best, radius, tolerance);
    const double predicted_decrease = best.value() - step.value;
    if (!(predicted_decrease > tolerance)) break;
    const double length = step.move.lpNorm<Eigen::Infinity>();
    Linearization trial = branches.take(best, step);
    // A step along a curved kink leaves the kink, and a short second step may return to it (a
    // second-order correction).
    if (trial.value() > best.value() - 0.25 * predicted_decrease) {
      const ModelStep back = branches.step(trial, length / 2, tolerance);
      if (back.value < best.value() - 0.5 * predicted_decrease) {
        Linearization second = branches.take(trial, back);
        if (second.value() < trial.value()) trial = std::move(second);
      }
    }
    const double decrease_ratio = (best.value() - trial.value()) / predicted_decrease;
    if (decrease_ratio > 0) best = std::move(trial);
    if (!(decrease_ratio > 0.1)) radius = length / 2.5;
    if (decrease_ratio > 0.5) radius = std::clamp(2 * length, radius, 0.25);
  }
  return {best.x, best.value()};
}

}  // namespace lfakit::detail
