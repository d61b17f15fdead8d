#include "lfa/symbol/propagator.hpp"

#include <algorithm>
#include "method/recursion.hpp"

namespace lfakit::detail {

Propagator::Propagator(const Hierarchy& hierarchy, FrequencySymbols symbols,
                       const CycleWeights& weights)
    : hierarchy_(&hierarchy), symbols_(std::move(symbols)), steps_(hierarchy.size()) {
  set_weights(weights);
}

void Propagator::set_weights(const CycleWeights& weights) {
  for (int level = 0; level < hierarchy_->size(); ++level) {
    const LevelSymbols& symbols = (*symbols_)[level];
    const auto& wanted = weights.levels[level].steps;
    steps_[level].resize(wanted.size());
    for (int step = 0; step < std::ssize(wanted); ++step) {
      if (!weights_.levels.empty() && weights_.levels[level].steps[step] == wanted[step]) continue;
      Blocks& sweep = steps_[level][step] = {};
      if (wanted[step].omega == 0 || hierarchy_->levels[level].is_along_walls(step)) continue;
      sweep = step_symbol(hierarchy_->levels[level], step, symbols, wanted[step]);
      if (symbols.in_error_form) sweep = sweep * symbols.op;
    }
  }
  weights_ = weights;
}

Blocks Propagator::residual(int level, const Equation& equation) const {
  const LevelSymbols& symbols = (*symbols_)[level];
  const auto& [x, b] = equation;
  if (x.empty()) return b;
  if (symbols.in_error_form) return b.empty() ? -1 * x : b - x;
  return b.plus_product(-1, symbols.op, x);
}

struct Propagator::Backend {
  const Propagator& own;
  const std::vector<LevelSymbols>& symbols = *own.symbols_;

  bool solve(int level, Equation& equation) const {
    if (!own.hierarchy_->is_solved_exactly(level)) return false;
    equation.x = symbols[level].inverse * equation.b;
    return true;
  }

  void relax(int level, int step, Equation& equation) const {
    const Blocks& sweep = own.steps_[level][step];
    if (sweep.empty()) return;  // it is for the walls
    if (equation.x.empty()) {
      equation.x = sweep * equation.b;
    } else {
      equation.x.add_product(1, sweep, own.residual(level, equation));
    }
  }

  [[nodiscard]] Equation descend(int level, const Equation& equation) const {
    Blocks defect = own.residual(level, equation);
    if (symbols[level].restriction.empty()) return {{}, std::move(defect)};
    return {{}, symbols[level].restriction * defect};
  }

  void correct(int level, double scale, Equation& coarse, Equation& equation) const {
    if (!symbols[level].prolongation.empty()) {
      equation.x.add_product(scale, symbols[level].prolongation, coarse.x);
    } else if (equation.x.empty()) {
      equation.x = scale * std::move(coarse.x);
    } else {
      equation.x.add(scale, coarse.x);
    }
  }
};

Blocks Propagator::apply(Blocks x) const {
  const Backend backend{*this};
  if (reversed_) {  // E = I - B K for the cycle B from zero, so E^T = I - K^T B^T
    Equation from_zero{{}, std::move(x)};
    run_cycle(*hierarchy_, weights_, backend, from_zero, 0, hierarchy_->shape, Order::backward);
    return residual(0, from_zero);
  }
  Equation error{std::move(x), {}};
  run_cycle(*hierarchy_, weights_, backend, error, 0, hierarchy_->shape);
  const Blocks& projector = symbols_->front().projector;
  if (projector.empty()) return std::move(error.x);
  return std::move(Blocks(error.x.count(), error.x.rows(), error.x.columns())
                       .add_product(1, projector, error.x));
}

Blocks Propagator::matrix() const { return apply(Blocks::identity(1, size())); }

Propagator Propagator::transposed() const {
  const auto flip = [](const Blocks& blocks) { return detail::transposed(blocks); };
  auto symbols = std::make_shared<std::vector<LevelSymbols>>();
  for (const LevelSymbols& own : *symbols_) {
    symbols->push_back(
        {flip(own.op), {}, flip(own.prolongation), flip(own.restriction), flip(own.inverse)});
    symbols->back().in_error_form = own.in_error_form;
  }
  Propagator result = *this;
  result.symbols_ = symbols;
  for (auto& steps : result.steps_) std::transform(steps.begin(), steps.end(), steps.begin(), flip);
  result.reversed_ = true;
  return result;
}

}  // namespace lfakit::detail
