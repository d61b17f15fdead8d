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

namespace {

SweepSymbol::Frequency frequency_of(const RelaxerSymbols& relaxer, const LevelSymbols& symbols) {
  return {relaxer.inner.empty() ? symbols.op : relaxer.inner, relaxer.parts, symbols.at_zero,
          symbols.width};
}

}  // namespace

Blocks step_symbol(const Level& level, int step, const LevelSymbols& symbols,
                   const StepWeights& weights) {
  const RelaxerSymbols& relaxer = symbols.relaxers[level.steps[step].relaxer];
  Blocks sweep = relaxer.sweep->at(frequency_of(relaxer, symbols), weights);
  if (relaxer.inner.empty()) return sweep;
  return relaxer.prolongation * (sweep * relaxer.restriction);
}

Blocks StepDerivative::times(int weight, const Blocks& r) {
  const auto derivative = [&](const Blocks& x) {
    return relaxer.sweep->derivative_times(frequency_of(relaxer, symbols), weights, weight, x,
                                           inverses);
  };
  if (relaxer.inner.empty()) return derivative(r);
  return relaxer.prolongation * derivative(relaxer.restriction * r);
}

Blocks sweeps_symbol(const Level& level, const std::vector<int>& steps, const LevelSymbols& symbols,
                     const LevelWeights& weights) {
  Blocks total = Blocks::identity(symbols.op.count(), symbols.op.rows());
  std::vector<Blocks> corrections(level.steps.size());  // N K of each step
  for (const int& step : steps) {
    if (level.is_along_walls(step)) continue;
    if (corrections[step].empty())
      corrections[step] = step_symbol(level, step, symbols, weights.steps[step]) * symbols.op;
    total.add(-1, &step == &steps.front() ? corrections[step] : corrections[step] * total);
  }
  return total;
}

}  // namespace lfakit::detail
