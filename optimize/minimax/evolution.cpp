#include "optimize/minimax/evolution.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "support/parallel.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Box and Muller's.
double normal(Random& random) {
  const double radius = std::sqrt(-2 * std::log(1 - random.uniform()));
  return radius * std::cos(2 * std::numbers::pi * random.uniform());
}

/// The normal distribution that points are drawn from: mean + sigma A z, where C = A A^T. The names
/// of the rates are those of the tutorial's table 1.
class Distribution {
 public:
  Distribution(VectorXd mean, const VectorXd& scales, double sigma)
      : mean_(std::move(mean)),
        sigma_(sigma),
        factor_(scales.asDiagonal()),
        covariance_(factor_ * factor_),
        path_(VectorXd::Zero(mean_.size())),
        step_path_(path_),
        shares_(population() / 2) {
    for (Eigen::Index k = 0; k < shares_.size(); ++k)
      shares_[k] = std::log((population() + 1) / 2.0) - std::log(static_cast<double>(k) + 1);
    shares_ /= shares_.sum();
  }

  /// Even, to share among two threads or more.
  [[nodiscard]] int population() const {
    return (5 + static_cast<int>(3 * std::log(static_cast<double>(mean_.size())))) / 2 * 2;
  }
  [[nodiscard]] VectorXd point(const VectorXd& z) const { return mean_ + sigma_ * (factor_ * z); }
  [[nodiscard]] double spread() const {
    return sigma_ * std::sqrt(covariance_.diagonal().maxCoeff());
  }

  /// From the z of a population, best first. False once rounding has made C singular.
  bool update(const std::vector<VectorXd>& ranked) {
    const auto n = static_cast<double>(mean_.size());
    const double mu = 1 / shares_.squaredNorm();
    const double c_sigma = (mu + 2) / (n + mu + 5);
    const double d_sigma = 1 + c_sigma + 2 * std::max(0.0, std::sqrt((mu - 1) / (n + 1)) - 1);
    const double c_c = (4 + mu / n) / (n + 4 + 2 * mu / n);
    const double c_1 = 2 / ((n + 1.3) * (n + 1.3) + mu);
    const double c_mu = std::min(1 - c_1, 2 * (mu - 1.75 + 1 / mu) / ((n + 2) * (n + 2) + mu));

    VectorXd z = VectorXd::Zero(mean_.size());
    covariance_ *= 1 - c_1 - c_mu;
    for (Eigen::Index k = 0; k < shares_.size(); ++k) {
      const VectorXd y = factor_ * ranked[k];
      z += shares_[k] * ranked[k];
      covariance_ += c_mu * shares_[k] * y * y.transpose();
    }
    mean_ = point(z);
    path_ = (1 - c_c) * path_ + std::sqrt(c_c * (2 - c_c) * mu) * (factor_ * z);
    covariance_ += c_1 * path_ * path_.transpose();
    step_path_ = (1 - c_sigma) * step_path_ + std::sqrt(c_sigma * (2 - c_sigma) * mu) * z;
    const double usual_length = std::sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
    sigma_ *= std::exp(c_sigma / d_sigma * (step_path_.norm() / usual_length - 1));
    const Eigen::LLT<MatrixXd> cholesky(covariance_);
    factor_ = cholesky.matrixL();
    return cholesky.info() == Eigen::Success;
  }

 private:
  VectorXd mean_;
  double sigma_;
  MatrixXd factor_, covariance_;
  VectorXd path_, step_path_;
  VectorXd shares_;  // of the better half
};

}  // namespace

void evolve(const std::function<double(const Point&)>& function, const Box& box, Candidate& best,
            double step, int most_evaluations, std::uint64_t seed) {
  const auto n = std::ssize(box);
  VectorXd scales(n);
  for (Eigen::Index i = 0; i < n; ++i) scales[i] = scale_at(best.x[i], box[i]);
  Distribution distribution(Eigen::Map<const VectorXd>(best.x.data(), n), scales, step);
  const int count = distribution.population();
  Random random(seed);
  best.value = function(best.x);
  for (int done = 0; done < most_evaluations && distribution.spread() > 1e-4; done += count) {
    std::vector<VectorXd> draws(count, VectorXd(n));
    for (VectorXd& z : draws) std::generate(z.begin(), z.end(), [&] { return normal(random); });
    std::vector<Candidate> trials(count);
    std::vector<std::pair<double, std::size_t>> order(count);
    parallel_for(count, [&](std::size_t k) {
      const VectorXd x = distribution.point(draws[k]);
      trials[k].x = nearest_in(box, {x.begin(), x.end()});
      trials[k].value = function(trials[k].x);
      // A point outside counts as the nearest one inside, and worse by its distance.
      const VectorXd outside = x - Eigen::Map<const VectorXd>(trials[k].x.data(), n);
      order[k] = {trials[k].value + outside.cwiseQuotient(scales).norm(), k};
    });
    std::sort(order.begin(), order.end());
    std::vector<VectorXd> ranked;
    for (const auto& item : order) {
      ranked.push_back(draws[item.second]);
      if (trials[item.second].value < best.value) best = trials[item.second];
    }
    if (!distribution.update(ranked)) return;
  }
}

}  // namespace lfakit::detail
