#include "lfa/climb.hpp"

#include <algorithm>
#include <optional>

namespace lfakit::detail {
namespace {

/// f(x) - f(0) = gradient . x - x . curvature x / 2, with x in steps.
struct Quadratic {
  Real3 gradient{};
  std::array<Real3, 3> curvature{};

  /// The summit of the quadratic less shift |x|^2 / 2, if that has one.
  [[nodiscard]] std::optional<Real3> summit(int n, double shift) const {
    auto a = curvature;
    Real3 x = gradient;
    for (int k = 0; k < n; ++k) a[k][k] += shift;
    for (int k = 0; k < n; ++k) {
      if (!(a[k][k] > 0)) return {};
      for (int i = 0; i < n; ++i) {
        if (i == k) continue;
        const double factor = a[i][k] / a[k][k];
        a[i] = a[i] - factor * a[k];
        x[i] -= factor * x[k];
      }
    }
    for (int k = 0; k < n; ++k) x[k] /= a[k][k];
    return x;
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
    const bool stencil_rose = best.value > centre.value + options.tolerance;
    const Real3 move = model.move(n, reach);
    const bool model_led = length(move) > 1e-6 && rise(move) >= best.value - centre.value;

    const double gain = best.value - centre.value;
    if (spread <= options.tolerance || (!stencil_rose && best.value + spread < options.rival))
      break;
    // No gain on two scales, with the model's summit right here: a smooth peak.
    if (round > 0 && gain <= options.tolerance &&
        length(model.gradient) * length(move) <= options.tolerance) {
      break;
    }
    if (model_led) {
      step *= std::clamp(length(move) / 2, 0.2, 1.5);
    } else if (!stencil_rose) {
      step /= 4;
    }
  }
  return best;
}

}  // namespace lfakit::detail
