// The leading eigenvalues of the cycle on a strip.
#pragma once

#include <vector>

#include "lfa/walls/strip.hpp"

namespace lfakit::detail {

/// A strip has hundreds of eigenvalues near those of the interior. Where these lead, `rough` is
/// within about 2%, and `fine` within 0.2%; a mode of the walls that stands out gets more digits.
enum class Accuracy { rough, fine };

/// The spectral radius. If it is under `floor`, the result may be any value under `floor`.
double strip_radius(const StripPropagator& propagator, Accuracy accuracy, double floor = 0);

/// The moduli of the leading eigenvalues, and how they change with the weights.
class StripModes {
 public:
  /// At most `count`, largest first. Conjugates count once; those that are not clear are left out.
  StripModes(const StripPropagator& propagator, Accuracy accuracy, int count);

  [[nodiscard]] const std::vector<double>& moduli() const { return moduli_; }
  /// The eigenvector of the first; empty if E is nilpotent.
  [[nodiscard]] std::vector<Complex> slowest() const {
    return modes_.empty() ? std::vector<Complex>() : modes_.front().right;
  }

  /// The first-order change of each modulus, from y^T (E' - E) x / y^T x for its eigenvectors.
  [[nodiscard]] std::vector<double> change(const StripPropagator& perturbed) const;

 private:
  struct Mode {
    std::vector<Complex> right, left;  // y^T x = 1
    bool is_real;
    Complex value{};

    [[nodiscard]] Complex quotient(const StripPropagator& propagator) const;
  };

  std::vector<double> moduli_;
  std::vector<Mode> modes_;
};

}  // namespace lfakit::detail
