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

VectorXd vector_of(const Point& x) { return Eigen::Map<const VectorXd>(x.data(), std::ssize(x)); }

/// A standard normal variate, by the Box-Muller transform.
double normal(Random& random) {
  const double radius = std::sqrt(-2 * std::log(1 - random.uniform()));
  return radius * std::cos(2 * std::numbers::pi * random.uniform());
}

}  // namespace

/// The normal distribution that points are drawn from: mean + sigma A z, where C = A A^T. The names
/// of the rates are those of the tutorial's table 1.
class Evolution::Distribution {
 public:
  Distribution(VectorXd mean, const VectorXd& scales, double sigma)
      : mean_(std::move(mean)),
        sigma_(sigma),
        factor_(scales.asDiagonal()),
        covariance_(factor_ * factor_),
        path_(VectorXd::Zero(mean_.size())),
        step_path_(path_),
        recombination_weights_(population() / 2) {
    for (Eigen::Index k = 0; k < recombination_weights_.size(); ++k)
      recombination_weights_[k] =
          std::log((population() + 1) / 2.0) - std::log(static_cast<double>(k) + 1);
    recombination_weights_ /= recombination_weights_.sum();
  }

  /// The population size. It is even, so that it divides among two or more threads.
  [[nodiscard]] int population() const {
    return (5 + static_cast<int>(3 * std::log(static_cast<double>(mean_.size())))) / 2 * 2;
  }
  [[nodiscard]] VectorXd point(const VectorXd& z) const { return mean_ + sigma_ * (factor_ * z); }
  [[nodiscard]] double spread() const {
    return sigma_ * std::sqrt(covariance_.diagonal().maxCoeff());
  }

  /// Updates the distribution from the vectors z of a population, best first.
  void update(const std::vector<VectorXd>& ranked) {
    const auto n = static_cast<double>(mean_.size());
    const double mu = 1 / recombination_weights_.squaredNorm();
    const double c_sigma = (mu + 2) / (n + mu + 5);
    const double d_sigma = 1 + c_sigma + 2 * std::max(0.0, std::sqrt((mu - 1) / (n + 1)) - 1);
    const double c_c = (4 + mu / n) / (n + 4 + 2 * mu / n);
    const double c_1 = 2 / ((n + 1.3) * (n + 1.3) + mu);
    const double c_mu = std::min(1 - c_1, 2 * (mu - 1.75 + 1 / mu) / ((n + 2) * (n + 2) + mu));

    VectorXd z = VectorXd::Zero(mean_.size());
    covariance_ *= 1 - c_1 - c_mu;
    for (Eigen::Index k = 0; k < recombination_weights_.size(); ++k) {
      const VectorXd y = factor_ * ranked[k];
      z += recombination_weights_[k] * ranked[k];
      covariance_ += c_mu * recombination_weights_[k] * y * y.transpose();
    }
    mean_ = point(z);
    path_ = (1 - c_c) * path_ + std::sqrt(c_c * (2 - c_c) * mu) * (factor_ * z);
    covariance_ += c_1 * path_ * path_.transpose();
    step_path_ = (1 - c_sigma) * step_path_ + std::sqrt(c_sigma * (2 - c_sigma) * mu) * z;
    const double usual_length = std::sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
    sigma_ *= std::exp(c_sigma / d_sigma * (step_path_.norm() / usual_length - 1));
    const Eigen::LLT<MatrixXd> cholesky(covariance_);
    if (cholesky.info() == Eigen::Success) factor_ = cholesky.matrixL();
  }

 private:
  VectorXd mean_;
  double sigma_;
  MatrixXd factor_, covariance_;
  VectorXd path_, step_path_;
  VectorXd recombination_weights_;  // for the better half of a population
};

Evolution::Evolution(Box box, const Point& start, double step, std::uint64_t seed)
    : box_(std::move(box)), random_(seed) {
  for (std::size_t i = 0; i < start.size(); ++i) scales_.push_back(scale_at(start[i], box_[i]));
  distribution_ = std::make_shared<Distribution>(vector_of(start), vector_of(scales_), step);
}

int Evolution::advance(const std::function<double(const Point&)>& function) {
  constexpr double least_spread = 1e-4;  // the precision that weights are rounded to
  const int count = distribution_->population();
  if (distribution_->spread() <= least_spread) return 0;
  std::vector<VectorXd> draws(count, VectorXd(std::ssize(box_)));
  for (VectorXd& z : draws) std::generate(z.begin(), z.end(), [&] { return normal(random_); });
  std::vector<std::pair<double, std::size_t>> order(count);
  parallel_for(count, [&](std::size_t k) {
    const VectorXd x = distribution_->point(draws[k]);
    const Point inside = nearest_in(box_, {x.begin(), x.end()});
    // A point outside the box gets the value of the nearest point inside, plus its distance as a
    // penalty.
    const double distance = (x - vector_of(inside)).cwiseQuotient(vector_of(scales_)).norm();
    order[k] = {function(inside) + distance, k};
  });
  std::sort(order.begin(), order.end());
  std::vector<VectorXd> ranked;
  ranked.reserve(order.size());
  for (const auto& item : order) ranked.push_back(draws[item.second]);
  distribution_->update(ranked);
  return count;
}

Point Evolution::mean() const {
  const VectorXd x = distribution_->point(VectorXd::Zero(std::ssize(box_)));
  return nearest_in(box_, {x.begin(), x.end()});
}

}  // namespace lfakit::detail
