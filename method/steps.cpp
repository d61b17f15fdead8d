#include "method/steps.hpp"

#include <fmt/core.h>
#include <algorithm>
#include "lfakit/error.hpp"
#include "method/fit.hpp"
#include "method/operators.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

bool has_subspace(const Step& step) {
  return !step.fields.empty() || !step.through.empty() || !step.restriction.empty();
}

Step without_weights(Step step) {
  step.omega = step.alpha = step.beta = 1;
  step.polynomial.clear();
  step.sweeps = 1;
  return step;
}

bool share_relaxer(Step a, const Step& b) {
  a.origin = b.origin;
  return without_weights(std::move(a)) == b;
}

Relaxer plan_relaxer(const Step& step, const ModelData& model) {
  Relaxer relaxer{without_weights(step)};
  if (step.multiply.empty()) {
    const ChosenRelaxation chosen(step.relax, model);
    if (!has_subspace(step)) require_fit(chosen, model, model.terms);
    relaxer.needs = chosen.needs;
  } else if (step.relax != Relax()) {
    throw InputError("a step has `relax` or `multiply`, not both");
  }
  if (!step.colour.empty()) {
    relaxer.colouring.emplace(step.colour, step.colour_order, model.dimension());
    relaxer.needs.period = relaxer.needs.period * relaxer.colouring->period();
  } else if (!step.colour_order.empty()) {
    throw InputError("colour_order needs a `colour`");
  }
  return relaxer;
}

bool are_equal(const LevelStep& a, const LevelStep& b) {
  const auto texts = [](const LevelStep& step) {
    auto all = names_of(step.polynomial, [](const Formula& formula) { return formula.text(); });
    all.insert(all.end(), {step.omega.text(), step.alpha.text(), step.beta.text()});
    return all;
  };
  return a.relaxer == b.relaxer && texts(a) == texts(b);
}

/// The index of the first item that `matches`; if there is none, of what `make` adds.
template <class Item, class Matches, class Make>
int find_or_add(std::vector<Item>& items, const Matches& matches, const Make& make) {
  const auto index = std::find_if(items.begin(), items.end(), matches) - items.begin();
  if (index == std::ssize(items)) items.push_back(make());
  return static_cast<int>(index);
}

void add_step(Level& level, std::vector<int>& sweeps, const Step& step, const ModelData& model,
              const std::vector<std::string>& weights) {
  constexpr int most_coefficients = 50;
  require_range("sweeps", step.sweeps, 0, max_sweeps);
  require_range("polynomial", std::ssize(step.polynomial), 0, most_coefficients);
  if (step.wall_width) require_range("wall_width", *step.wall_width, 1, max_wall_width);
  if (step.sweeps == 0) return;
  const int relaxer = find_or_add(
      level.relaxers, [&](const Relaxer& known) { return share_relaxer(step, known.step); },
      [&] { return plan_relaxer(step, model); });
  const Needs& needs = level.relaxers[relaxer].needs;
  if (!needs.alpha && step.alpha != Weight(1)) throw InputError("this relaxation has no alpha");
  if (!needs.beta && step.beta != Weight(1)) throw InputError("this relaxation has no beta");

  LevelStep own{relaxer, {step.omega, weights}, {step.alpha, weights}, {step.beta, weights}};
  if (own.alpha.uses().empty() && own.alpha({}) <= 0)
    throw InputError("alpha must be above 0: the relaxation divides by it");
  for (const Weight& coefficient : step.polynomial)
    own.polynomial.emplace_back(coefficient, weights);
  const int index = find_or_add(
      level.steps, [&](const LevelStep& known) { return are_equal(known, own); },
      [&] { return own; });
  sweeps.insert(sweeps.end(), step.sweeps, index);
}

Scheme plain_scheme(const Step& step, const LevelOperator& level, const ModelData& model) {
  const ChosenRelaxation chosen(step.relax, model);
  const Relaxed on{model, level.layout, level.stencil};
  if (const auto field = zero_divisor(chosen, on)) {
    if (model.has_low_order()) require_fit(chosen, model, model.low_order_terms);
    throw ComputationError(
        fmt::format("field '{}' has a zero diagonal on one of the levels", field->name));
  }
  return chosen.scheme(on);
}

Scheme subspace_scheme(const Step& step, const LevelOperator& inner, const ModelData& model) {
  const ModelData own{.name = model.name,
                      .layout = inner.layout.untiled(),
                      .default_relaxation = model.default_relaxation,
                      .sweep = model.sweep};
  const ChosenRelaxation chosen(step.relax, own);
  const Relaxed on{own, inner.layout, inner.stencil};
  if (lacks_constraint(chosen, inner.layout))
    throw InputError(chosen.kind->name +
                     " needs a constraint and another field among those that it relaxes");
  if (const auto field = field_at_fault(chosen, on)) {
    throw InputError(
        fmt::format("{} does not fit: field '{}' has a zero diagonal in R K T, the operator that "
                    "this step relaxes",
                    chosen.kind->name, field->name));
  }
  return chosen.scheme(on);
}

}  // namespace

void plan_steps(Level& level, const LevelRule& rule, const ModelData& model,
                const std::vector<std::string>& weights) {
  for (const Step& step : rule.pre.value())
    at_origin(step.origin, [&] { add_step(level, level.pre, step, model, weights); });
  for (const Step& step : rule.post.value())
    at_origin(step.origin, [&] { add_step(level, level.post, step, model, weights); });
}

void build_relaxer(Relaxer& relaxer, const LevelOperator& level, const ModelData& model,
                   const Method& method, const Real3& spacing) {
  const Step& step = relaxer.step;
  if (has_subspace(step)) relaxer.subspace = make_subspace(method, step, level, spacing);
  if (!step.multiply.empty())
    relaxer.scheme = StencilScheme{make_multiplier(method, step, level, spacing)};
  at_origin(step.origin, [&] {
    if (step.multiply.empty())
      relaxer.scheme = relaxer.subspace ? subspace_scheme(step, relaxer.subspace->inner, model)
                                        : plain_scheme(step, level, model);
    if (relaxer.colouring) relaxer.scheme = relaxer.colouring->split(relaxer.scheme);
  });
}

}  // namespace lfakit::detail
