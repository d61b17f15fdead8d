// min t + d . B d / 2 over z = (d, t) with A z <= b, by a primal-dual interior-point method
// (Nocedal and Wright, Numerical Optimization, section 16.6).
#include "optimize/minimax/quadratic_step.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

namespace lfakit::detail {
namespace {

/// The longest share of `change`, up to all of it, that leaves `values` positive.
double positive_share(const Eigen::ArrayXd& values, const Eigen::ArrayXd& change) {
  return 1 / std::max(1.0, (-change / values).maxCoeff() / 0.99);
}

}  // namespace

QuadraticStep quadratic_step(const MinimaxModel& model, const Eigen::VectorXd& low,
                             const Eigen::VectorXd& high, double tolerance) {
  using Eigen::ArrayXd;
  using Eigen::VectorXd;
  const Eigen::Index m = model.values.size();
  const Eigen::Index n = low.size();
  Eigen::MatrixXd a = Eigen::MatrixXd::Zero(m + 2 * n, n + 1);
  a.topLeftCorner(m, n) = model.slopes;
  a.col(n).head(m).setConstant(-1);
  a.block(m, 0, n, n).diagonal().setConstant(1);
  a.block(m + n, 0, n, n).diagonal().setConstant(-1);
  VectorXd b(m + 2 * n);
  b << -model.values, high, -low;

  const auto linear_part = [&](const VectorXd& d) {
    return (model.values + model.slopes.lazyProduct(d)).maxCoeff();
  };
  const double spread = std::min((high - low).maxCoeff(), 1.0) + tolerance;
  VectorXd z(n + 1);
  z.head(n) = (low + high) / 20;
  z[n] = linear_part(z.head(n)) + spread;
  ArrayXd slacks = b - a.lazyProduct(z);
  ArrayXd multipliers = slacks.inverse() / slacks.head(m).inverse().sum();

  constexpr int most_steps = 60;  // a dozen are usual
  double infeasible = 1;          // the share of the first dual residual that is left
  double share = 0.5;
  for (int step = 0; step < most_steps; ++step) {
    const double gap = (slacks * multipliers).sum();
    if (gap < tolerance && infeasible < 1e-6) break;
    const double centring = std::max(0.03, (1 - share) * (1 - share));
    const ArrayXd targets = centring * gap / static_cast<double>(b.size()) / slacks;
    const ArrayXd ratios = multipliers / slacks;
    const Eigen::MatrixXd weighted = ratios.matrix().asDiagonal() * a;
    Eigen::MatrixXd system = a.transpose().lazyProduct(weighted);
    system.topLeftCorner(n, n) += model.curvature;
    VectorXd right = -a.transpose().lazyProduct(targets.matrix());
    right.head(n) -= model.curvature.lazyProduct(z.head(n));
    right[n] -= 1;
    const VectorXd change = system.ldlt().solve(right);
    if (!change.allFinite()) break;
    const ArrayXd slack_change = -a.lazyProduct(change);
    const ArrayXd multiplier_change = targets - multipliers - ratios * slack_change;
    share = std::min(positive_share(slacks, slack_change),
                     positive_share(multipliers, multiplier_change));
    z += share * change;
    slacks += share * slack_change;
    multipliers += share * multiplier_change;
    infeasible *= 1 - share;
  }
  const VectorXd move = z.head(n);
  return {move, linear_part(move) + move.dot(model.curvature.lazyProduct(move)) / 2,
          multipliers.head(m) / multipliers.head(m).sum()};
}

}  // namespace lfakit::detail
