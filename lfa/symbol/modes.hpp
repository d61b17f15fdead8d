// Eigenvalues of a cycle with their eigenvectors, and their derivatives with respect to the
// weights.
#pragma once

#include <vector>

#include "method/adjoint.hpp"
#include "support/linalg/arnoldi.hpp"
#include "support/linalg/blocks.hpp"

namespace lfakit::detail {

struct Mode {
  double modulus;
  std::vector<Complex> right;
  /// Scaled so that left^T right = 1. Zero for a defective eigenvalue, which has no derivative.
  std::vector<Complex> left;
};

/// The pair in `left` whose Ritz value is nearest to `right.value`; `left` must not be empty.
const RitzPair& matching_pair(const std::vector<RitzPair>& left, const RitzPair& right);

/// `right` and `left` must have norm 1.
Mode make_mode(double modulus, std::vector<Complex> right, std::vector<Complex> left);

/// The real and the imaginary part of each right vector, in neighbouring columns.
Blocks right_columns(const std::vector<Mode>& modes);

/// Likewise the left vectors, multiplied by a phase so that the two columns of a mode give the
/// derivative of its modulus: d|lambda| = Re(conj(lambda) y^T dE x) / |lambda|. `image` is E times
/// `right_columns`.
Blocks left_columns(const std::vector<Mode>& modes, const Blocks& image);

/// For each mode, the derivatives of its modulus with respect to the weights, indexed by slot.
/// `Cycle` is a Propagator or a StripPropagator.
template <class Cycle>
std::vector<std::vector<double>> modulus_gradients(const Cycle& cycle,
                                                   const std::vector<Mode>& modes,
                                                   const WeightSlots& slots) {
  if (modes.empty()) return {};
  const Blocks right = right_columns(modes);
  auto gradients = cycle.gradients(left_columns(modes, cycle.apply(right)), right, slots);
  for (std::size_t k = 0; k < modes.size(); ++k) {
    for (int slot = 0; slot < slots.size(); ++slot)
      gradients[k][slot] = gradients[2 * k][slot] + gradients[2 * k + 1][slot];
  }
  gradients.resize(modes.size());
  return gradients;
}

}  // namespace lfakit::detail
