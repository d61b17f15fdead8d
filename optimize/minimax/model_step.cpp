// The epigraph form is
//   min t + d . B d / 2,  subject to  values + slopes d <= t  and  low <= d <= high.
// SLSQP starts with the identity as its Hessian, so it gets the variables y = U d, where
// B = U^T U. Its first step is then nearly the solution.
#include "optimize/minimax/model_step.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "support/linalg/elimination.hpp"
#include "support/local_solvers.hpp"

namespace lfakit::detail {
namespace {

using Eigen::Index;
using Eigen::VectorXd;
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// NLopt does not return multipliers. At the minimum they are zero for the inactive branches, sum
/// to 1, and satisfy B d + slopes^T multipliers = 0 in each variable that is not on a bound.
VectorXd multipliers_at(const MinimaxModel& model, const VectorXd& move, const VectorXd& low,
                        const VectorXd& high, double tolerance) {
  const VectorXd linear = model.values + model.slopes.lazyProduct(move);
  std::vector<Index> active;
  for (Index k = 0; k < linear.size(); ++k) {
    if (linear[k] >= linear.maxCoeff() - tolerance) active.push_back(k);
  }
  const int n = static_cast<int>(move.size());
  const int count = static_cast<int>(active.size());
  Blocks conditions(1, n + 1, count);
  std::vector<double> targets(n + 1);
  for (int i = 0; i < n; ++i) {
    if (std::min(move[i] - low[i], high[i] - move[i]) < 1e-6 * (high[i] - low[i])) continue;
    for (int j = 0; j < count; ++j) conditions[i][j] = model.slopes(active[j], i);
    targets[i] = -model.curvature.row(i).dot(move);
  }
  std::fill_n(conditions[n], count, 1.0);
  targets[n] = 1;
  const std::vector<double> solution = least_squares(conditions, targets);
  VectorXd multipliers = VectorXd::Zero(linear.size());
  for (int j = 0; j < count; ++j) multipliers[active[j]] = std::max(solution[j], 0.0);
  return multipliers / std::max(multipliers.sum(), 1e-300);
}

}  // namespace

ModelStep model_step(const MinimaxModel& model, const VectorXd& low, const VectorXd& high,
                     double tolerance) {
  // The last variable is t / t_unit. The model has no curvature in t, where SLSQP
  // assumes 1 / t_unit^2.
  constexpr double t_unit = 30;
  constexpr int most_evaluations = 20;  // three are usual
  const Index m = model.values.size();
  const Index n = low.size();
  const double start_value = model.values.maxCoeff();
  const Eigen::MatrixXd to_move =
      model.curvature.llt().matrixU().solve(Eigen::MatrixXd::Identity(n, n));

  // The constraints are A z <= b, for z = (y, (t - start_value) / t_unit).
  RowMatrix a = RowMatrix::Zero(m + 2 * n, n + 1);
  a.leftCols(n) << model.slopes.lazyProduct(to_move), to_move, -to_move;
  a.col(n).head(m).setConstant(-t_unit);
  VectorXd b(m + 2 * n);
  b << start_value - model.values.array(), high, -low;

  ModelStep best{VectorXd::Zero(n), start_value, {}};
  const auto objective = [&](const Point& z, std::span<double> gradient) {
    const Eigen::Map<const VectorXd> y(z.data(), n);
    const VectorXd move = to_move.lazyProduct(y).cwiseMax(low).cwiseMin(high);
    const double value = (model.values + model.slopes.lazyProduct(move)).maxCoeff() +
                         move.dot(model.curvature.lazyProduct(move)) / 2;
    if (value < best.value) best = {move, value, {}};
    std::copy(z.begin(), z.end(), gradient.begin());
    gradient.back() = t_unit;
    return t_unit * z.back() + y.squaredNorm() / 2;
  };
  const auto constraints = [&](const Point& z, std::span<double> values,
                               std::span<double> gradients) {
    Eigen::Map<VectorXd>(values.data(), b.size()) =
        a.lazyProduct(Eigen::Map<const VectorXd>(z.data(), n + 1)) - b;
    std::copy_n(a.data(), a.size(), gradients.begin());
  };
  minimize(GradientMethod::slsqp,
           {objective, constraints, static_cast<int>(b.size()), Box(n + 1, {-HUGE_VAL, HUGE_VAL})},
           Point(n + 1), tolerance, most_evaluations);
  best.multipliers = multipliers_at(model, best.move, low, high, tolerance);
  return best;
}

}  // namespace lfakit::detail
