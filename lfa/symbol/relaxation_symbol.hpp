// The symbols of the sweeps on one level.
#pragma once

#include <optional>
#include <vector>

#include "method/weights/weights.hpp"
#include "support/linalg/dense.hpp"

namespace lfakit::detail {

class SingularSymbol : public Unbounded {
 public:
  SingularSymbol()
      : Unbounded("an operator that the cycle must invert is singular, so it has no factor") {}
};

/// The inverse; throws SingularSymbol if there is none. With a cutoff, the pseudoinverse.
Blocks invert(Blocks matrix, std::optional<double> cutoff);

class SweepSymbol;

struct RelaxerSymbols {
  const SweepSymbol* sweep = nullptr;
  std::vector<Blocks> parts{};  ///< the symbols of SweepSymbol::parts
  Blocks inner{};               ///< R K T, R and T, if the relaxer has a subspace
  Blocks restriction{};
  Blocks prolongation{};
};

/// One level at the harmonics of one frequency.
struct LevelSymbols {
  Blocks op;
  std::vector<RelaxerSymbols> relaxers;
  Blocks restriction;
  Blocks prolongation;
  Blocks inverse;        ///< of `op`, on the level that is solved exactly
  Blocks projector{};    ///< K^+ K, which takes the null space out; on the finest level, at zero
  bool at_zero = false;  ///< constants are among the harmonics, so inverses are pseudoinverses
  /// The level's equations are multiplied by K^-1, so that residuals are errors. `restriction` is
  /// then K_coarse^-1 R K, in which all cancellation has taken place, and `inverse` the identity.
  bool in_error_form = false;
  int width = 1;  ///< as in Arithmetic
};

/// N such that one sweep is x += N (b - K x).
Blocks step_symbol(const Level& level, int step, const LevelSymbols& symbols,
                   const StepWeights& weights);

/// The derivatives of the matrix N of `step_symbol`.
struct StepDerivative {
  const RelaxerSymbols& relaxer;
  const LevelSymbols& symbols;
  const StepWeights& weights;
  std::vector<Blocks> inverses{};  ///< of the sweep's solves, kept between calls

  /// (dN / dw) r for the weight w with this index in StepWeights.
  Blocks times(int weight, const Blocks& r);
};

/// The error propagator of these steps, applied in order. Steps along the walls are left out.
Blocks sweeps_symbol(const Level& level, const std::vector<int>& steps, const LevelSymbols& symbols,
                     const LevelWeights& weights);

}  // namespace lfakit::detail
