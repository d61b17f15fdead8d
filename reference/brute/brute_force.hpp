// Local Fourier analysis by brute force, which shares no code with the library's: dense matrices on
// the harmonics of a frequency, in long double, and many samples.
#pragma once

#include <memory>

#include "reference/random/random_case.hpp"

namespace lfakit::reference {

struct BrutePeak {
  double value = 0;
  Frequency theta{};
};

/// The size of the cycle's symbol.
int symbol_rows(const RandomCase& problem);

/// For V- and W-cycles.
class BruteForce {
 public:
  explicit BruteForce(const RandomCase& problem);

  /// The spectral radius of E = S^post (I - P (I - E_c^visits) K_c^-1 R K) S^pre at a low
  /// frequency.
  [[nodiscard]] double radius(const Frequency& theta) const;

  /// Over |theta| >= 1e-6. The value is reached, so it can only be too low; `effort` multiplies the
  /// samples.
  [[nodiscard]] BrutePeak supremum(double effort = 1) const;

  /// The top of the slope that `start` lies on, no nearer to zero than 1e-6 or `start`. Coupled
  /// fields stay at 1e-6: further in, eliminating one from another can lose all digits.
  [[nodiscard]] BrutePeak peak_from(const Frequency& start) const;

 private:
  struct Levels;
  std::shared_ptr<const Levels> levels_;
};

}  // namespace lfakit::reference
