#include "lfa/symbol/propagator.hpp"

#include <algorithm>

namespace lfakit::detail {

Propagator::Propagator(const Hierarchy& hierarchy, FrequencySymbols symbols,
                       const CycleWeights& weights)
    : hierarchy_(&hierarchy), symbols_(std::move(symbols)), relaxations_(hierarchy.size()) {
  set_weights(weights);
}

void Propagator::set_weights(const CycleWeights& weights) {
  for (int level = 0; level < hierarchy_->size(); ++level) {
    if (!weights_.levels.empty() && weights_.levels[level] == weights.levels[level]) continue;
    Blocks& relaxation = relaxations_[level] = {};
    if (!weights.relaxes(*hierarchy_, level)) continue;
    const LevelSymbols& symbols = (*symbols_)[level];
    relaxation =
        relaxation_symbol(*hierarchy_->levels[level].scheme, symbols, weights.levels[level]);
    if (symbols.in_error_form) relaxation = relaxation * symbols.op;
  }
  weights_ = weights;
}

Blocks Propagator::residual(int level, const Blocks& x, const Blocks& b) const {
  const LevelSymbols& symbols = (*symbols_)[level];
  if (x.empty()) return b;
  if (symbols.in_error_form) return b.empty() ? -1 * x : b - x;
  return std::move(Blocks(b).add_product(-1, symbols.op, x));
}

void Propagator::relax(int level, int sweeps, Blocks& x, const Blocks& b) const {
  if (relaxations_[level].empty()) return;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    if (x.empty()) {
      x = relaxations_[level] * b;
    } else {
      x.add_product(1, relaxations_[level], residual(level, x, b));
    }
  }
}

void Propagator::cycle(int level, Shape shape, Blocks& x, const Blocks& b) const {
  const LevelSymbols& symbols = (*symbols_)[level];
  if (hierarchy_->is_solved_exactly(level)) {
    x = symbols.inverse * b;
    return;
  }
  const Level& plan = hierarchy_->levels[level];
  relax(level, reversed_ ? plan.post : plan.pre, x, b);
  auto visits = hierarchy_->coarse_visits(level, shape);
  if (!visits.empty()) {
    if (reversed_) std::reverse(visits.begin(), visits.end());
    const double scale = hierarchy_->corrects_defect(level) ? weights_.tau : 1;
    Blocks defect = residual(level, x, b);
    if (!symbols.restriction.empty()) defect = symbols.restriction * defect;
    Blocks correction;
    for (const Shape visit : visits) cycle(level + 1, visit, correction, defect);
    if (!symbols.prolongation.empty()) {
      x.add_product(scale, symbols.prolongation, correction);
    } else if (x.empty()) {
      x = scale * std::move(correction);
    } else {
      x.add(scale, correction);
    }
  }
  relax(level, reversed_ ? plan.pre : plan.post, x, b);
}

Blocks Propagator::apply(Blocks x) const {
  if (!reversed_) {
    cycle(0, hierarchy_->cycle.shape, x, {});
    const Blocks& projector = symbols_->front().projector;
    if (projector.empty()) return x;
    return std::move(Blocks(x.count(), x.rows(), x.columns()).add_product(1, projector, x));
  }
  // E = I - B K for the cycle B from zero, so E^T = I - K^T B^T.
  Blocks solved;
  cycle(0, hierarchy_->cycle.shape, solved, x);
  return residual(0, solved, x);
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
  std::transform(relaxations_.begin(), relaxations_.end(), result.relaxations_.begin(), flip);
  result.reversed_ = true;
  return result;
}

}  // namespace lfakit::detail
