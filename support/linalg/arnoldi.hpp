#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "support/linalg/dense.hpp"

namespace lfakit::detail {

/// out = A in
using LinearMap = std::function<void(const double* in, double* out)>;

struct ArnoldiOptions {
  int wanted = 1;            ///< eigenvalues of largest modulus; a conjugate pair counts once
  int extra = 0;             ///< up to this many more are returned, if accurate to three digits
  double tolerance = 1e-10;  ///< on the residuals, relative to the largest modulus
  double floor = 0;          ///< a leading modulus clearly under this need not be accurate
  int first_check = 10;      ///< steps before convergence is first tested
  int most_steps = 300;
  bool vectors = false;
  std::uint64_t seed = 0;

  /// For vectors that are spread over processes: the index of this process's first entry, the
  /// global length, and a function that sums a number over all processes.
  struct Spread {
    std::size_t first, total;
    std::function<double(double)> sum;
  };
  std::optional<Spread> spread{};
  std::vector<double> start{};  ///< a nonzero starting vector; empty: random
};

struct RitzPair {
  Complex value;
  std::vector<Complex> vector;
};

struct ArnoldiResult {
  std::vector<RitzPair> pairs;  ///< largest first; fewer than wanted if there are no more
  double residual = 0;          ///< the largest residual, relative to the largest modulus
  bool converged = false;
};

/// The leading eigenvalues of a real map. It never restarts: it is meant for a power of the
/// operator of interest, whose few leading eigenvalues are well separated from the rest, and after
/// `size` steps it is exact. When the steps run out it still returns its best estimate.
ArnoldiResult arnoldi(std::size_t size, const LinearMap& map, const ArnoldiOptions& options);

}  // namespace lfakit::detail
