// The leading eigenvalues of a symbol.
#pragma once

#include <vector>

#include "lfa/symbol/modes.hpp"
#include "lfa/symbol/propagator.hpp"

namespace lfakit::detail {

/// The tolerance on the relative residual of an eigenvector.
inline constexpr double fine_tolerance = 1e-11;

/// The spectral radius. If it is under `floor`, the result may be any value under `floor`: a small
/// symbol then gets an upper bound, which takes a few products and no eigenvalues.
double spectral_radius(Blocks matrix, double floor = 0);
double spectral_radius(const Propagator& propagator, double floor = 0,
                       double tolerance = fine_tolerance);

struct LeadingSpectrum {
  double radius;  ///< as `spectral_radius` gives it
  /// The leading eigenvalue and, less accurately, the next few, without their conjugates. May be
  /// empty if the radius is under the floor.
  std::vector<Complex> values{};
};
LeadingSpectrum leading_spectrum(Blocks matrix, double floor = 0);
LeadingSpectrum leading_spectrum(const Propagator& propagator, double floor = 0);

/// At most `count` modes, largest first. A conjugate pair counts once, and modes far smaller than
/// the first are left out.
std::vector<Mode> leading_modes(const Propagator& propagator, int count);

}  // namespace lfakit::detail
