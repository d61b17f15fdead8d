// Two-grid analysis as one would first write it: dense complex matrices, the formula of the paper,
// and Eigen's ComplexEigenSolver at every frequency.
#pragma once

#include <complex>
#include <memory>
#include <vector>

#include "lfakit/analysis.hpp"

namespace lfakit::reference {

/// Largest modulus first.
std::vector<std::complex<double>> plain_eigenvalues(const Symbol& symbol);

/// For the two-dimensional model `stokes`, with additive Vanka or one-sweep Braess-Sarazin.
class PlainStokes {
 public:
  PlainStokes(const Cycle& cycle, const Weights& weights);

  [[nodiscard]] Symbol symbol(double theta_x, double theta_y) const;
  /// On the midpoints of `count` x `count` low frequencies.
  [[nodiscard]] double sampled_factor(int count) const;

 private:
  struct Parts;
  std::shared_ptr<const Parts> parts_;
};

/// Five-point Poisson with one Jacobi sweep before and after, on the low frequencies of `--grid`.
double plain_poisson_factor(double omega, int grid);

}  // namespace lfakit::reference
