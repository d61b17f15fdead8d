#include "lfa/walls/wall_analysis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <optional>

#include "lfakit/error.hpp"
#include "support/progress.hpp"

namespace lfakit::detail {
namespace {

/// A strip or the box, at the largest width so far.
class WideningPart {
 public:
  WideningPart(std::shared_ptr<const StripFactor> strip, const CycleWeights& weights)
      : strip_(std::move(strip)), weights_(&weights), peak_(peak_of(*strip_)) {}

  [[nodiscard]] double factor() const { return peak_.value; }

  /// `overall` is the factor of the whole box so far, which another part may determine.
  void widen_until_settled(double overall, int cells) {
    compare_with_half_width(overall);
    while (may_exceed(overall) || grows_fast()) {
      auto wider = strip_->with_width(std::min(2 * width(), cells));
      if (!wider || wider->plan().width <= width()) return;
      narrower_ = {width(), factor()};
      strip_ = std::move(wider);
      peak_ = peak_of(*strip_);
    }
  }

  /// Whether a second rise as large as the rise from the previous width would clearly change the
  /// overall factor.
  [[nodiscard]] bool may_exceed(double overall) const {
    overall = std::max(overall, factor());
    // For 2D Stokes the factors at 8 and 16 cells differ by up to 0.017, and then settle.
    return narrower_ &&
           2 * factor() - narrower_->factor > overall + std::max(0.025, 0.05 * overall);
  }

  [[nodiscard]] std::string rise_warning() const {
    const Narrower narrower = narrower_.value();
    return fmt::format(
        "the factor of the {} is still rising with the size of the mesh, from {:.3f} at {} cells "
        "to {:.3f} at {}, so a larger mesh may do worse{}",
        strip_->plan().name, narrower.factor, narrower.width, factor(), width(),
        strip_->plan().with_width(2 * width()) ? "; give its size as --n" : "");
  }

  [[nodiscard]] WallFactor result() const {
    const int dimension = strip_->strip().hierarchy().dimension();
    return {strip_->plan().name,
            factor(),
            {peak_.theta.begin(), peak_.theta.begin() + dimension},
            width()};
  }

 private:
  struct Narrower {
    int width;
    double factor;
  };

  [[nodiscard]] int width() const { return strip_->plan().width; }
  [[nodiscard]] Peak peak_of(const StripFactor& strip) const {
    return strip.peaks(*weights_, StripFactor::Sampling::refined).front();
  }

  /// A small factor that grows this fast with the width says little about a large mesh.
  [[nodiscard]] bool grows_fast() const {
    return narrower_ && factor() > 0.01 && factor() > 1.8 * narrower_->factor;
  }

  void compare_with_half_width(double overall) {
    try {
      const auto half = strip_->with_width(width() / 2);
      if (!half) return;
      // One frequency gives a lower bound, which is usually enough.
      narrower_ = {half->plan().width, half->at(*weights_, peak_.theta)};
      if (may_exceed(overall) || grows_fast()) narrower_->factor = peak_of(*half).value;
    } catch (const ComputationError&) {  // so narrow a strip is singular: compare with a wider one
      narrower_ = {width() / 2, 0};
    }
  }

  std::shared_ptr<const StripFactor> strip_;
  const CycleWeights* weights_;
  Peak peak_;
  std::optional<Narrower> narrower_;
};

/// Whether a strip reaches the factor `near` only for waves that a square of its width cannot hold.
bool is_long_wave(const WallFactor& part, const StripFactor& strip, const CycleWeights& weights,
                  double near) {
  Real3 theta{};
  std::copy(part.theta.begin(), part.theta.end(), theta.begin());
  const double half_wave = std::numbers::pi / strip.plan().width;
  return length(theta) > 0 && length(theta) < half_wave / 4 &&
         strip.at(weights, (half_wave / length(theta)) * theta) < 0.8 * near;
}

}  // namespace

WallAnalysis analyze_walls(const StripFactors& strips, const CycleWeights& weights, double interior,
                           const Symmetries& symmetries, int cells,
                           std::vector<std::string>& warnings) {
  std::vector<WideningPart> parts;
  const auto overall = [&] {
    double largest = interior;
    for (const WideningPart& part : parts) largest = std::max(largest, part.factor());
    return largest;
  };
  Progress progress("strip", strips.size());
  for (const auto& strip : strips) {
    const double before = overall();
    parts.emplace_back(strip, weights).widen_until_settled(before, cells);
    progress.advance();
  }
  WallAnalysis result{overall(), "interior"};
  for (const WideningPart& part : parts) result.parts.push_back(part.result());
  // Each part also contains the modes of the earlier parts, to within this tolerance.
  const double near = result.factor - std::max(0.003, 0.02 * result.factor);
  const auto limit = std::find_if(result.parts.begin(), result.parts.end(),
                                  [&](const WallFactor& part) { return part.factor >= near; });
  if (interior < near) result.limit = limit->name;

  // Without a mirror symmetry, errors drift towards a wall and leave through it. With the symmetry,
  // only the small size of the box lowers its factor.
  const WallFactor& enclosed = result.parts.back();
  const bool drifts = !symmetries.arithmetic.is_real();
  const bool is_box_better =
      enclosed.factor < result.factor - (drifts ? 0.02 : std::max(0.05, 0.15 * result.factor));
  const auto rising = std::find_if(parts.begin(), parts.end(), [&](const WideningPart& part) {
    return part.may_exceed(result.factor);
  });
  if (rising != parts.end()) {
    warnings.push_back(rising->rise_warning());
  } else if (is_box_better && interior < near &&
             is_long_wave(*limit, *strips[limit - result.parts.begin()], weights, near)) {
    warnings.push_back(fmt::format(
        "between walls {} cells apart the factor is only {:.3f}. The {:.3f} is that of a wave far "
        "longer than the strip is wide, so it holds for a long, thin channel, and a box with sides "
        "of like length may do as well as the small one; `validate` measures yours",
        enclosed.cells, enclosed.factor, result.factor));
  } else if (is_box_better) {
    warnings.push_back(fmt::format(
        "between walls {} cells apart the factor is only {:.3f}, as when a cycle is far from "
        "normal (with a flow, or a sweep in one direction) or its slowest modes are longer than "
        "that. A large mesh converges at about {:.3f} for many iterations, but its "
        "`rho_asymptotic` may be lower",
        enclosed.cells, enclosed.factor, result.factor));
  }
  const auto widest =
      std::max_element(result.parts.begin(), result.parts.end(),
                       [](const auto& a, const auto& b) { return a.cells < b.cells; });
  if (widest->cells > cells) {
    warnings.push_back(
        fmt::format("the factor with walls is for a box of {} cells or more; one of {} may differ",
                    widest->cells, cells));
  }
  return result;
}

}  // namespace lfakit::detail
