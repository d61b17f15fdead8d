// Exact derivatives of the error after a number of actual cycles, with respect to all weights.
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
    double log_norm;               ///< log |P E^cycles start|; P projects out the null space
    std::vector<double> gradient;  ///< indexed as in WeightSlots
  };

  /// The levels must outlive this object.
  ErrorGradient(const Levels& levels, const CycleWeights& weights);

  /// For any number of weights, this runs each cycle twice forward and once transposed. Each sweep
  /// is differentiated only with respect to the weights of its step.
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
