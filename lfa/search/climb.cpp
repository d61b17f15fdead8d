#include "lfa/search/climb.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <optional>

namespace lfakit::detail {
namespace {

/// f(x) - f(0) = gradient . x - x . curvature x / 2, with x in units of the step size.
struct Quadratic {
  Real3 gradient{};
  std::array<Real3, 3> curvature{};

  /// The increase of f at the maximizer x.
  [[nodiscard]] double gain(const Real3& x) const {
    const Real3 parts = x * gradient;
    return (parts[0] + parts[1] + parts[2]) / 2;
  }

  /// The maximizer of f(x) - shift |x|^2 / 2, if there is one.
  [[nodiscard]] std::optional<Real3> summit(int n, double shift) const {
    Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) matrix(i, j) = curvature[i][j] + (i == j ? shift : 0);
    }
    const Eigen::LLT<Eigen::Matrix3d> cholesky(matrix);
    if (cholesky.info() != Eigen::Success) return {};
    const Eigen::Vector3d x = cholesky.solve(Eigen::Vector3d(gradient.data()));
    return Real3{x[0], x[1], x[2]};
  }

  /// The direction of the strongest upward curvature, if there is any. It leads off a saddle point,
  /// where the gradient is no guide. Computed by the power method on norm I - curvature.
  [[nodiscard]] std::optional<Real3> escape(int n) const {
    const double norm = length(curvature[0]) + length(curvature[1]) + length(curvature[2]);
    if (n < 2 || !(norm > 0) || summit(n, 0)) return {};
    Real3 x{0.8, 0.5, n > 2 ? 0.33 : 0};
    for (int step = 0; step < 100; ++step) {
      x = 1.01 * norm * x - (x[0] * curvature[0] + x[1] * curvature[1] + x[2] * curvature[2]);
      x = (1 / length(x)) * x;
    }
    const Real3 slopes = x * gradient;
    return slopes[0] + slopes[1] + slopes[2] < 0 ? -1 * x : x;
  }

  /// The best move of at most `reach` steps (Levenberg and Marquardt).
  [[nodiscard]] Real3 move(int n, double reach) const {
    const double slope = length(gradient);
    if (!(slope > 0)) return {};
    double shift = 0;
    for (int attempt = 0; attempt < 40; ++attempt, shift = std::max(3 * shift, slope / 100)) {
      const auto x = summit(n, shift);
      if (x && length(*x) <= reach) return *x;
    }
    return {};
  }
};

}  // namespace

Summit climb(const std::function<double(const Real3&)>& height, Summit start, int dimension,
             double step, const ClimbOptions& options) {
  constexpr double reach = 3;
  const int n = dimension;
  Summit best = start;

  for (int round = 0; round < options.most_rounds && n > 0; ++round) {
    const Summit centre = best;
    double spread = 0;
    const auto rise = [&](const Real3& move) {
      const Real3 point = centre.point + step * move;
      const double value = height(point);
      if (value > best.value) best = {point, value};
      spread = std::max(spread, std::abs(value - centre.value));
      return value - centre.value;
    };
    Quadratic model;
    for (int i = 0; i < n; ++i) {
      Real3 move{};
      move[i] = 1;
      const double ahead = rise(move);
      const double behind = rise(-1 * move);
      model.gradient[i] = (ahead - behind) / 2;
      model.curvature[i][i] = -(ahead + behind);
      for (int j = 0; j < i; ++j) {
        Real3 across = move;
        across[j] = 1;
        const double bend = -(rise(across) + rise(-1 * across));
        model.curvature[i][j] = model.curvature[j][i] =
            (bend - model.curvature[i][i] - model.curvature[j][j]) / 2;
      }
    }
    if (const auto way = model.escape(n)) rise(*way);
    const bool stencil_rose = best.value > centre.value + options.tolerance;
    const Real3 move = model.move(n, reach);
    const double reached = length(move) > 1e-6 ? rise(move) : 0;
    const bool model_led = length(move) > 1e-6 && reached >= best.value - centre.value;
    if (options.stops_early && !stencil_rose && model.summit(n, 0) &&
        std::abs(reached - model.gain(move)) <= options.tolerance)
      break;

    const double gain = best.value - centre.value;
    if (spread <= options.tolerance || (!stencil_rose && best.value + spread < options.rival))
      break;
    // No gain after the first round, and the model's maximum is at the centre: a smooth peak.
    if (round > 0 && gain <= options.tolerance &&
        length(model.gradient) * length(move) <= options.tolerance) {
      break;
    }
    if (model_led) {
      // A move that `reach` cut short does not show how far away the maximum is. If the step size
      // shrank with such moves, the search would stall on the slope.
      const auto summit = model.summit(n, 0);
      const bool is_cut_short = stencil_rose && (!summit || length(*summit) > reach);
      step *= is_cut_short ? 1.5 : std::clamp(length(move) / 2, 0.2, 1.5);
    } else if (!stencil_rose) {
      step /= 4;
    }
  }
  return best;
}

}  // namespace lfakit::detail
