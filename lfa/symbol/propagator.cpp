#include "lfa/symbol/propagator.hpp"

#include <algorithm>
#include <map>

#include "method/recursion.hpp"

namespace lfakit::detail {

Propagator::Propagator(const Hierarchy& hierarchy, FrequencySymbols symbols,
                       const CycleWeights& weights)
    : hierarchy_(&hierarchy),
      symbols_(std::move(symbols)),
      weights_(weights),
      steps_(hierarchy.size()) {
  for (int level = 0; level < hierarchy.size(); ++level) {
    const LevelSymbols& on_level = (*symbols_)[level];
    const auto& steps = weights.levels[level].steps;
    steps_[level].resize(steps.size());
    for (int step = 0; step < std::ssize(steps); ++step) {
      if (steps[step].omega == 0 || hierarchy.levels[level].is_along_walls(step)) continue;
      Blocks& sweep = steps_[level][step] =
          step_symbol(hierarchy.levels[level], step, on_level, steps[step]);
      if (on_level.in_error_form) sweep = sweep * on_level.op;
    }
  }
}

Blocks Propagator::residual(int level, const Equation& equation) const {
  const LevelSymbols& symbols = (*symbols_)[level];
  const auto& [x, b] = equation;
  if (x.empty()) return b;
  if (symbols.in_error_form) return b.empty() ? -1 * x : b - x;
  return b.plus_product(-1, symbols.op, x);
}

struct Propagator::Backend {
  const Propagator& propagator;
  const std::vector<LevelSymbols>& symbols = *propagator.symbols_;

  [[nodiscard]] Blocks residual_copy(int level, const Equation& equation) const {
    return propagator.residual(level, equation);
  }
  [[nodiscard]] static Blocks solution_copy(const Equation& equation) { return equation.x; }

  bool solve(int level, Equation& equation) const {
    if (!propagator.hierarchy_->is_solved_exactly(level)) return false;
    equation.x = symbols[level].inverse * equation.b;
    return true;
  }

  void relax(int level, int step, Equation& equation) const {
    const Blocks& sweep = propagator.steps_[level][step];
    if (sweep.empty()) return;  // omega is 0, or the step acts only along the walls
    if (equation.x.empty()) {
      equation.x = sweep * equation.b;
    } else {
      equation.x.add_product(1, sweep, propagator.residual(level, equation));
    }
  }

  [[nodiscard]] Equation descend(int level, const Equation& equation) const {
    Blocks defect = propagator.residual(level, equation);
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

/// Runs the cycle on all columns at once, to form E = D + sum_k U_k V_k. Down to level `last`, the
/// last level on the finest mesh, an equation is a list: the blocks of D, and then each U_k. On
/// coarser levels it is one dense matrix.
struct Propagator::Splitter {
  using Parts = std::vector<Equation>;

  Backend plain;
  int last;
  std::vector<Blocks> rights{};
  std::vector<std::pair<const Blocks*, Blocks>> errors{};  // of the sweeps so far

  static bool is_zero(const Equation& part) { return part.x.empty() && part.b.empty(); }

  bool solve(int level, Parts& parts) const { return plain.solve(level, parts[0]); }

  /// I - N K
  const Blocks& error_symbol(int level, const Blocks& sweep) {
    for (const auto& [known, error] : errors) {
      if (known == &sweep) return error;
    }
    Blocks error = Blocks::identity(sweep.count(), sweep.rows());
    const LevelSymbols& symbols = plain.symbols[level];
    symbols.in_error_form ? error.add(-1, sweep) : error.add_product(-1, sweep, symbols.op);
    return errors.emplace_back(&sweep, std::move(error)).second;
  }

  void relax(int level, int step, Parts& parts) {
    const Blocks& sweep = plain.propagator.steps_[level][step];
    if (sweep.empty()) return;
    const bool is_identity = level == 0 && errors.empty() && rights.empty();
    for (Equation& part : parts) {
      if (is_zero(part)) continue;
      if (level > last || !part.b.empty()) {
        plain.relax(level, step, part);
      } else {
        const Blocks& error = error_symbol(level, sweep);
        part.x = is_identity ? error : error * part.x;
      }
    }
  }

  [[nodiscard]] Parts descend(int level, const Parts& parts) const {
    Parts coarse(parts.size());
    for (std::size_t k = level == last ? 1 : 0; k < parts.size(); ++k) {
      if (!is_zero(parts[k])) coarse[k] = plain.descend(level, parts[k]);
    }
    if (level != last) return coarse;
    Blocks sum =
        dense_product(plain.symbols[level].restriction, plain.propagator.residual(level, parts[0]));
    for (std::size_t k = 1; k < parts.size(); ++k) {
      if (!is_zero(coarse[k]))
        sum.add_product(1, std::move(coarse[k].b).regrouped(1), rights[k - 1]);
    }
    return {{{}, std::move(sum)}};
  }

  void correct(int level, double scale, Parts& coarse, Parts& parts) {
    if (level == last) {
      if (coarse[0].x.empty()) return;
      rights.push_back(std::move(coarse[0].x).regrouped(1));
      parts.resize(rights.size() + 1);
      parts.back().x = scale * plain.symbols[level].prolongation.dense();
      return;
    }
    parts.resize(std::max(parts.size(), coarse.size()));
    for (std::size_t k = 0; k < coarse.size(); ++k) {
      if (!coarse[k].x.empty()) plain.correct(level, scale, coarse[k], parts[k]);
    }
  }
};

std::optional<SplitSymbol> Propagator::split() const {
  constexpr int largest_block = 40;  // forming costs as many products as a block has rows
  const auto& symbols = *symbols_;
  const int count = symbols[0].op.count();
  int corrections = 1;
  int last = 0;
  for (; last + 1 < hierarchy_->size() && symbols[last + 1].op.count() == count; ++last)
    corrections *= static_cast<int>(hierarchy_->coarse_visits(last, hierarchy_->shape).size());
  if (last + 1 == hierarchy_->size() || reversed_ || !symbols[0].projector.empty() ||
      block_size() > largest_block ||
      corrections * symbols[last + 1].op.height() > 4 * block_size())
    return {};

  Splitter splitter{{*this}, last};
  Splitter::Parts parts{{Blocks::identity(count, block_size()), {}}};
  run_cycle(*hierarchy_, weights_, splitter, parts, 0, hierarchy_->shape);
  SplitSymbol result{std::move(parts[0].x), {}};
  for (std::size_t k = 1; k < parts.size(); ++k)
    result.terms.push_back({std::move(parts[k].x).regrouped(1), std::move(splitter.rights[k - 1])});
  return result;
}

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

Blocks Propagator::matrix() const {
  constexpr int fewest_rows = 24;  // with fewer rows, splitting costs more than it saves
  const auto parts = size() >= fewest_rows ? split() : std::nullopt;
  return parts && !parts->terms.empty() ? parts->dense() : apply(Blocks::identity(1, size()));
}

Propagator Propagator::transposed() const {
  const auto flip = [](const Blocks& blocks) { return detail::transposed(blocks); };
  auto symbols = std::make_shared<std::vector<LevelSymbols>>();
  for (const LevelSymbols& level : *symbols_) {
    symbols->push_back({flip(level.op),
                        {},
                        flip(level.prolongation),
                        flip(level.restriction),
                        flip(level.inverse)});
    symbols->back().in_error_form = level.in_error_form;
  }
  Propagator result = *this;
  result.symbols_ = symbols;
  for (auto& steps : result.steps_) {
    for (Blocks& step : steps) step = flip(step);
  }
  result.reversed_ = true;
  return result;
}

/// The visitor of `run_with_adjoint`, which treats each column separately.
struct Propagator::Differentiator {
  const Propagator& propagator;
  const WeightSlots& slots;
  std::vector<std::vector<double>> gradients;
  std::map<std::pair<int, int>, StepDerivative> derivatives{};

  void add(int slot, double factor, const Blocks& z, const Blocks& image) {
    for (int row = 0; row < image.height(); ++row) {
      for (int column = 0; column < image.columns(); ++column)
        gradients[column][slot] += factor * z[row][column] * image[row][column];
    }
  }

  void correction(int level, double factor, const Blocks& z, const Blocks& e) {
    add(slots.of_scale(level), factor, z, e);
  }

  void sweep(int level, int step, double factor, const Blocks& z, Blocks& r) {
    const Level& plan = propagator.hierarchy_->levels[level];
    if (plan.is_along_walls(step)) return;
    const LevelSymbols& symbols = (*propagator.symbols_)[level];
    const StepWeights& weights = propagator.weights_.levels[level].steps[step];
    StepDerivative& derivative =
        derivatives
            .try_emplace({level, step}, StepDerivative{symbols.relaxers[plan.steps[step].relaxer],
                                                       symbols, weights})
            .first->second;
    if (symbols.in_error_form) r = symbols.op * r;
    for (int weight = 0; weight < weights.size(); ++weight) {
      if (const int slot = slots.of_step(level, step, weight); slots.varies(slot))
        add(slot, factor, z, derivative.times(weight, r));
    }
  }
};

std::vector<std::vector<double>> Propagator::gradients(const Blocks& left, const Blocks& right,
                                                       const WeightSlots& slots) const {
  const Propagator transpose = transposed();
  Differentiator visitor{*this, slots,
                         std::vector(right.columns(), std::vector<double>(slots.size()))};
  Equation error{right, {}};
  Equation adjoint{{}, left};
  run_with_adjoint(*hierarchy_, weights_, Backend{*this}, error, Backend{transpose}, adjoint,
                   visitor);
  return std::move(visitor.gradients);
}

}  // namespace lfakit::detail
