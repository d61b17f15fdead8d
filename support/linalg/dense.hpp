// Dense eigenvalues and singular values from Eigen, behind plain types so that its templates
// compile once.
#pragma once

#include <complex>
#include <vector>

#include "lfakit/error.hpp"
#include "support/linalg/blocks.hpp"

namespace lfakit::detail {

using Complex = std::complex<double>;

/// All eigenvalues of one block, largest modulus first. Throws Overflow if an entry is not finite.
std::vector<Complex> eigenvalues(const Blocks& matrix);

/// The same for a block that is already upper Hessenberg.
std::vector<Complex> hessenberg_eigenvalues(const Blocks& matrix);

/// The pseudoinverse of each block; singular values under `cutoff` count as zero.
Blocks pseudoinverse(const Blocks& matrix, double cutoff);

/// The right singular vectors of one block whose singular values are at most `cutoff`.
std::vector<std::vector<double>> null_vectors(const Blocks& matrix, double cutoff);

/// Replaces one block by D^-1 A D, with rows and columns of similar norms, and returns D.
/// Eigenvalues stay the same and become far less sensitive to rounding (Parlett and Reinsch, 1969).
std::vector<double> balance(Blocks& matrix);

/// The convergence factor is not finite at these weights. Other errors say nothing about the
/// weights.
class Unbounded : public ComputationError {
 public:
  using ComputationError::ComputationError;
};

class Overflow : public Unbounded {
 public:
  Overflow() : Unbounded("the numbers overflow: with these weights the cycle diverges violently") {}
};

}  // namespace lfakit::detail
