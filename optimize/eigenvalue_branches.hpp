// The leading eigenvalues of a symbol or a strip, as the branches of a minimax problem.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "lfa/symbol/modes.hpp"
#include "optimize/minimax/trust_region.hpp"
#include "optimize/weight_space.hpp"

namespace lfakit::detail {

/// Factors are minimized as logarithms: at a random start they are huge, and a tolerance should be
/// relative. The offset keeps a zero eigenvalue finite.
inline double score_of(double factor) { return std::log(std::min(factor, 1e100) + 1e-3); }
inline double factor_of(double score) { return std::max(std::exp(score) - 1e-3, 0.0); }

/// Always returns `count` branches. `modes` are the modes of `propagator` at x.
template <class Propagator>
std::vector<Branch> eigenvalue_branches(const std::vector<Mode>& modes,
                                        const Propagator& propagator, const WeightResolver& resolve,
                                        const Point& x, int count) {
  std::vector<Branch> branches(count, {score_of(0), Point(x.size())});
  const auto gradients = modulus_gradients(propagator, modes, resolve.slots());
  for (std::size_t k = 0; k < modes.size(); ++k) {
    branches[k] = {score_of(modes[k].modulus), resolve.gradient(x, gradients[k])};
    for (double& slope : branches[k].gradient) slope /= std::exp(branches[k].value);
  }
  // A missing eigenvalue gets the first branch minus 1, so that it is never active.
  for (std::size_t k = std::max<std::size_t>(modes.size(), 1); k < branches.size(); ++k)
    branches[k] = {branches[0].value - 1, branches[0].gradient};
  return branches;
}

}  // namespace lfakit::detail
