// The leading eigenvalues of a symbol or a strip, as the branches of a minimax problem.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "optimize/minimax/trust_region.hpp"
#include "optimize/weight_space.hpp"

namespace lfakit::detail {

/// Factors are minimized as logarithms: at a random start they are huge, and a tolerance should be
/// relative. The offset keeps a zero eigenvalue finite.
inline double score_of(double factor) { return std::log(std::min(factor, 1e100) + 1e-3); }
inline double factor_of(double score) { return std::max(std::exp(score) - 1e-3, 0.0); }

/// For derivatives; smaller ones drown in rounding near theta = 0.
inline constexpr double weight_step = 1e-5;

/// Always `count` branches. `modes` are those of `propagator` at x.
template <class Modes, class Propagator>
std::vector<Branch> eigenvalue_branches(const Modes& modes, const Propagator& propagator,
                                        const WeightResolver& resolve, const Point& x, int count) {
  const auto& moduli = modes.moduli();
  std::vector<Branch> branches(count, {score_of(0), Point(x.size())});
  for (std::size_t k = 0; k < moduli.size(); ++k) branches[k].value = score_of(moduli[k]);
  for (std::size_t i = 0; i < x.size(); ++i) {
    Point moved = x;
    moved[i] += weight_step;
    Propagator perturbed = propagator;
    perturbed.set_weights(resolve(moved));
    const auto change = modes.change(perturbed);
    for (std::size_t k = 0; k < change.size(); ++k)
      branches[k].gradient[i] = change[k] / weight_step / std::exp(branches[k].value);
  }
  // A missing eigenvalue follows the first at a distance, so that it never binds.
  for (std::size_t k = std::max<std::size_t>(moduli.size(), 1); k < branches.size(); ++k)
    branches[k] = {branches[0].value - 1, branches[0].gradient};
  return branches;
}

}  // namespace lfakit::detail
