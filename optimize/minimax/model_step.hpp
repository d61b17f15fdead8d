// The step of a minimax descent: the minimum of its quadratic model, by NLopt's SLSQP.
#pragma once

#include <Eigen/Core>

namespace lfakit::detail {

/// max_k (values_k + slopes_k . d) + d . curvature d / 2, with a row of `slopes` for each k.
struct MinimaxModel {
  const Eigen::VectorXd& values;
  const Eigen::MatrixXd& slopes;
  const Eigen::MatrixXd& curvature;  ///< positive definite
};

struct ModelStep {
  Eigen::VectorXd move;
  double value;                 ///< of the model there
  Eigen::VectorXd multipliers;  ///< one for each k; they sum to 1
};

/// The model's minimum over low <= d <= high, where low < high, to within `tolerance`.
ModelStep model_step(const MinimaxModel& model, const Eigen::VectorXd& low,
                     const Eigen::VectorXd& high, double tolerance);

}  // namespace lfakit::detail
