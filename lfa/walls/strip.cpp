#include "lfa/walls/strip.hpp"

#include <algorithm>

#include "assembly/null_space.hpp"
#include "lfa/symbol/symmetry.hpp"
#include "support/linalg/kernels.hpp"

namespace lfakit::detail {
namespace {

void remove_span(std::span<double> x, const std::vector<std::vector<double>>& orthonormal) {
  for (const auto& vector : orthonormal)
    add_scaled(x.size(), -dot(x.size(), vector.data(), x.data()), vector.data(), x.data());
}

std::vector<double> column_of(const Blocks& columns, int column) {
  std::vector<double> x(columns.height());
  for (int i = 0; i < columns.height(); ++i) x[i] = columns[i][column];
  return x;
}

bool is_zero(const std::vector<double>& x) {
  return std::all_of(x.begin(), x.end(), [](double entry) { return entry == 0; });
}

}  // namespace

Strip::Strip(Hierarchy hierarchy, const Domain& domain) : rows_(std::move(hierarchy), domain) {
  const auto& levels = rows_.hierarchy.levels;
  for (std::size_t index = 0; index < levels.size(); ++index)
    parts_.spaces.emplace_back(levels[index], rows_.grids[index]);
  for (std::size_t index = 0; index < levels.size(); ++index) {
    const LevelRows::Matrices& rows = rows_.levels[index];
    const StripSpace& fine = parts_.spaces[index];
    LevelParts& level = levels_.emplace_back(LevelParts{parts_.add(rows.op, fine, fine)});
    if (rows.restriction && rows.prolongation) {
      level.restriction = parts_.add(*rows.restriction, parts_.spaces[index + 1], fine);
      level.prolongation = parts_.add(*rows.prolongation, fine, parts_.spaces[index + 1]);
    }
    for (const Relaxer& relaxer : levels[index].relaxers)
      level.relaxers.push_back(strip_step(relaxer, rows.op, level.op, parts_));
  }
  arithmetic_ = find_arithmetic();
  sites_ = space().in_block(rows_.grids[0].free_sites());
  indices_ = space().indices(sites_, arithmetic_.width());
  if (space().is_box()) find_null_space();
}

Arithmetic Strip::find_arithmetic() const {
  constexpr Real3 generic{0.6180339887, 0.3819660113, 0.1458980338};
  const int fields = hierarchy().field_count;
  if (space().is_box()) return {std::vector<bool>(fields)};
  std::vector<Complex> sizes(static_cast<std::size_t>(fields) * fields);
  for (const StripStencil& stencil : parts_.stencils)
    stencil.add_part_sizes(generic, fields, sizes);
  std::vector<int> relation(sizes.size());
  for (std::size_t pair = 0; pair < sizes.size(); ++pair) {
    const auto [least, most] = std::minmax({sizes[pair].real(), sizes[pair].imag()});
    if (least > 1e-12 * most) return {};
    if (most > 0) relation[pair] = most == sizes[pair].real() ? 1 : -1;
  }
  return {negative_fields(relation, fields).value_or(std::vector<bool>())};
}

void Strip::find_null_space() {
  const NullShapes shapes(rows_.grids[0]);
  for (const NullVector& shares : null_basis(rows_.levels[0].op)) {
    std::vector<double> x(sites_.size());
    std::transform(sites_.begin(), sites_.end(), x.begin(),
                   [&](const Site& site) { return shapes.value(shares, site); });
    for (int pass = 0; pass < 2; ++pass) remove_span(x, null_space_);  // twice is enough (Kahan)
    assign_scaled(x.size(), 1 / std::sqrt(dot(x.size(), x.data(), x.data())), x.data(), x.data());
    null_space_.push_back(std::move(x));
  }
}

StripSymbol::StripSymbol(const Strip& strip, const Real3& theta)
    : strip_(&strip), operators_{{}, strip.arithmetic_.width()} {
  for (const StripStencil& stencil : strip.parts_.stencils)
    operators_.all.emplace_back(stencil, theta, strip.arithmetic_);
  for (const Strip::LevelParts& level : strip.levels_) {
    auto& sweeps = relaxers_.emplace_back();
    for (const StripRelaxer& relaxer : level.relaxers) sweeps.push_back(relaxer(operators_));
  }
  const int last = strip.hierarchy().size() - 1;
  if (!strip.hierarchy().is_solved_exactly(last)) return;
  const StripSpace& space = strip.parts_.spaces[last];
  coarsest_ = inverse_map({{1, &operators_.all[strip.levels_[last].op].matrix()}},
                          {&space, space.in_block(space.grid().free_sites()), operators_.width});
}

StripPropagator::StripPropagator(const StripSymbol& symbol, const CycleWeights& weights)
    : symbol_(&symbol), weights_(weights), steps_(weights.levels.size()) {
  for (int level = 0; level < std::ssize(steps_); ++level) {
    const auto& steps = weights.levels[level].steps;
    for (int step = 0; step < std::ssize(steps); ++step)
      steps_[level].push_back(steps[step].omega == 0 ? StripSweep{} : sweep(level, step));
  }
}

StripSweep StripPropagator::sweep(int level, int step) const {
  const int relaxer = symbol_->strip_->hierarchy().levels[level].steps[step].relaxer;
  return symbol_->relaxers_[level][relaxer](weights_.levels[level].steps[step]);
}

StripVector StripPropagator::spread(std::span<const double> x) const {
  const Strip& strip = *symbol_->strip_;
  StripVector vector(strip.space().vector_size(symbol_->operators_.width));
  for (std::size_t i = 0; i < x.size(); ++i) vector[strip.indices_[i]] = x[i];
  return vector;
}

/// With Order::backward, every map is transposed, and restriction and prolongation swap roles.
struct StripPropagator::Backend {
  struct Equation {
    StripVector x, b;
    bool is_zero;  // whether x is zero
  };

  const StripPropagator& propagator;
  Order order;
  const Strip& strip = *propagator.symbol_->strip_;
  const StripOperators& at = propagator.symbol_->operators_;

  [[nodiscard]] StripVector residual(int level, const Equation& equation) const {
    StripVector r = equation.b;
    if (!equation.is_zero) at[strip.levels_[level].op].add(-1, equation.x, r, order);
    return r;
  }

  [[nodiscard]] StripVector residual_copy(int level, const Equation& equation) const {
    return residual(level, equation);
  }
  [[nodiscard]] static StripVector solution_copy(const Equation& equation) { return equation.x; }

  [[nodiscard]] const StripMap& transfer(int level, bool down) const {
    const Strip::LevelParts& parts = strip.levels_[level];
    return at[down == (order == Order::forward) ? parts.restriction : parts.prolongation];
  }

  bool solve(int level, Equation& equation) const {
    if (!strip.hierarchy().is_solved_exactly(level)) return false;
    propagator.symbol_->coarsest_.add(1, equation.b, equation.x, order);
    return true;
  }

  void relax(int level, int step, Equation& equation) const {
    throw_if_stopped();
    propagator.steps_[level][step].map.add(1, residual(level, equation), equation.x, order);
    equation.is_zero = false;
  }

  [[nodiscard]] Equation descend(int level, const Equation& equation) const {
    StripVector b = residual(level, equation);
    if (!strip.hierarchy().corrects_defect(level)) b = transfer(level, true)(b, order);
    return {StripVector(b.size()), std::move(b), true};
  }

  void correct(int level, double scale, const Equation& coarse, Equation& equation) const {
    equation.is_zero = false;
    if (strip.hierarchy().corrects_defect(level))
      return add_scaled(coarse.x.size(), scale, coarse.x.data(), equation.x.data());
    transfer(level, false).add(scale, coarse.x, equation.x, order);
  }
};

void StripPropagator::apply(std::span<double> x, int power, Order order) const {
  const Backend backend{*this, order};
  const Strip& strip = backend.strip;
  const std::size_t size = backend.at[strip.levels_[0].op].rows;
  const bool is_forward = order == Order::forward;
  for (int step = 0; step < power; ++step) {
    // Forward, x is an error. Backward it is a residual: E^T = I - K^T B^T, for B from zero.
    if (!is_forward) remove_span(x, strip.null_space_);
    Backend::Equation equation{spread(x), StripVector(size), !is_forward};
    if (!is_forward) std::swap(equation.x, equation.b);
    run_cycle(strip.hierarchy(), weights_, backend, equation, 0, strip.hierarchy().shape, order);
    if (!is_forward) equation.x = backend.residual(0, equation);
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = equation.x[strip.indices_[i]];
    if (is_forward) remove_span(x, strip.null_space_);
  }
}

Blocks StripPropagator::apply(Blocks columns) const {
  for (int column = 0; column < columns.columns(); ++column) {
    std::vector<double> x = column_of(columns, column);
    if (!is_zero(x)) apply(x);
    for (int i = 0; i < columns.height(); ++i) columns[i][column] = x[i];
  }
  return columns;
}

/// The visitor of `run_with_adjoint`.
struct StripPropagator::Differentiator {
  const StripPropagator& propagator;
  const WeightSlots& slots;
  std::vector<double>& gradient;

  void add(int slot, double factor, const StripVector& z, const StripVector& image) {
    gradient[slot] += factor * dot(z.size(), z.data(), image.data());
  }

  void correction(int level, double factor, const StripVector& z, const StripVector& e) {
    add(slots.of_scale(level), factor, z, e);
  }

  void sweep(int level, int step, double factor, const StripVector& z, const StripVector& r) {
    const StripSweep& known = propagator.steps_[level][step];
    const auto derivative =
        known.derivative ? known.derivative : propagator.sweep(level, step).derivative;
    for (int weight = 0; weight < propagator.weights_.levels[level].steps[step].size(); ++weight) {
      if (const int slot = slots.of_step(level, step, weight); slots.varies(slot))
        add(slot, factor, z, derivative(weight)(r, Order::forward));
    }
  }
};

std::vector<std::vector<double>> StripPropagator::gradients(const Blocks& left, const Blocks& right,
                                                            const WeightSlots& slots) const {
  const Strip& strip = *symbol_->strip_;
  std::vector gradients(right.columns(), std::vector<double>(slots.size()));
  for (int column = 0; column < right.columns(); ++column) {
    const std::vector<double> x = column_of(right, column);
    if (is_zero(x)) continue;
    std::vector<double> y = column_of(left, column);
    remove_span(y, strip.null_space_);
    const StripVector zero = spread({});
    Backend::Equation error{spread(x), zero, false};
    Backend::Equation adjoint{zero, spread(y), true};
    Differentiator visitor{*this, slots, gradients[column]};
    run_with_adjoint(strip.hierarchy(), weights_, Backend{*this, Order::forward}, error,
                     Backend{*this, Order::backward}, adjoint, visitor);
  }
  return gradients;
}

}  // namespace lfakit::detail
