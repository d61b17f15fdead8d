// Exact derivatives of the error that a real solve leaves, by all its weights.
#pragma once

#include <map>
#include <vector>

#include "method/adjoint.hpp"
#include "solvers/levels.hpp"

namespace lfakit::detail {

/// For one thread at a time, on one rank.
class ErrorGradient {
 public:
  struct Result {
    double log_norm;               ///< log |P E^cycles start|, where P takes the null space out
    std::vector<double> gradient;  ///< by the weights in their slots
  };

  /// The levels must outlive this object.
  ErrorGradient(const Levels& levels, const CycleWeights& weights);

  /// Whatever the number of weights, this runs each cycle twice forward and once transposed, and
  /// applies the derivatives of each sweep by that sweep's own weights.
  Result after(int cycles, const Vector& start);

  // The visitor of `run_with_adjoint`.
  void correction(int level, double factor, const Vector& z, const Vector& e);
  void sweep(int level, int step, double factor, const Vector& z, const Vector& r);

 private:
  struct Derivative {
    Smoother smoother;
    Sweep sweep;
  };

  const Levels& levels_;
  WeightSlots slots_;
  CycleRunner forward_, backward_;
  std::map<int, Derivative> derivatives_;  // by slot
  std::vector<double> gradient_;
};

}  // namespace lfakit::detail
