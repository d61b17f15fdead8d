#include "lfa/symbol/relaxation_symbol.hpp"

#include <cmath>

#include "lfa/symbol/sweep_symbol.hpp"
#include "support/linalg/elimination.hpp"

namespace lfakit::detail {

Blocks invert(Blocks matrix, std::optional<double> cutoff) {
  if (!std::isfinite(matrix.norm())) throw Overflow();
  if (cutoff) return pseudoinverse(matrix, *cutoff);
  auto result = inverse(std::move(matrix));
  if (!result) throw SingularSymbol();
  return *std::move(result);
}

Blocks step_symbol(const Level& level, int step, const LevelSymbols& symbols,
                   const StepWeights& weights) {
  const RelaxerSymbols& relaxer = symbols.relaxers[level.steps[step].relaxer];
  const bool has_subspace = !relaxer.inner.empty();
  Blocks sweep = relaxer.sweep->at(
      {has_subspace ? relaxer.inner : symbols.op, relaxer.parts, symbols.at_zero, symbols.width},
      weights);
  if (has_subspace) return relaxer.prolongation * (sweep * relaxer.restriction);
  return sweep;
}

Blocks sweeps_symbol(const Level& level, const std::vector<int>& steps, const LevelSymbols& symbols,
                     const LevelWeights& weights) {
  Blocks total = Blocks::identity(symbols.op.count(), symbols.op.rows());
  std::vector<Blocks> corrections(level.steps.size());  // N K of each
  for (const int& step : steps) {
    if (level.is_along_walls(step)) continue;
    if (corrections[step].empty())
      corrections[step] = step_symbol(level, step, symbols, weights.steps[step]) * symbols.op;
    total.add(-1, &step == &steps.front() ? corrections[step] : corrections[step] * total);
  }
  return total;
}

}  // namespace lfakit::detail
