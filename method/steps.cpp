#include "method/steps.hpp"

#include <fmt/format.h>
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

bool only_multiplies(const Step& step) { return !step.multiply.empty() && step.relax == Relax(); }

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
  if (!only_multiplies(step)) {
    const ChosenRelaxation chosen(step.relax, model);
    if (!step.multiply.empty() && (!chosen.needs.alpha || step.relax.options.contains("velocity")))
      throw InputError(
          "give either 'relax' or 'multiply'; only braess-sarazin and uzawa take an operator, in "
          "place of their `velocity`");
    if (!has_subspace(step)) require_fit(chosen, model, model.terms);
    relaxer.needs = chosen.needs;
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

/// Gives a relaxer its scheme, within whatever subspace the relaxation adds to that of the step.
void set_scheme(Relaxer& relaxer, const ChosenRelaxation& chosen, const Relaxed& on,
                const Index3& cell) {
  if (chosen.kind->transformed == nullptr) {
    relaxer.scheme = chosen.scheme(on);
    return;
  }
  Transformed own = chosen.kind->transformed(chosen.settings, on);
  const LevelOperator inner{own.layout, cell, galerkin(own.transfers, on.stencil)};
  if (const auto& outer = relaxer.subspace) {
    own.transfers.restriction = product(own.transfers.restriction, outer->transfers.restriction);
    own.transfers.prolongation = product(own.transfers.prolongation, outer->transfers.prolongation);
  }
  relaxer.scheme = std::move(own.scheme);
  relaxer.subspace = {inner, own.transfers};
}

void set_plain_scheme(Relaxer& relaxer, const LevelOperator& level, const ModelData& model,
                      const Real3& spacing) {
  const ChosenRelaxation chosen(relaxer.step.relax, model);
  const Relaxed on{model, level.layout, level.stencil, spacing};
  if (const auto field = zero_divisor(chosen, on)) {
    if (model.has_low_order()) require_fit(chosen, model, model.low_order_terms);
    throw ComputationError(
        fmt::format("field '{}' has a zero diagonal on one of the levels", field->name));
  }
  set_scheme(relaxer, chosen, on, level.cell);
}

void set_subspace_scheme(Relaxer& relaxer, const LevelOperator& inner, const ModelData& model,
                         const Real3& spacing) {
  const ModelData own{.name = model.name,
                      .layout = inner.layout.untiled(),
                      .default_relaxation = model.default_relaxation,
                      .sweep = model.sweep};
  const ChosenRelaxation chosen(relaxer.step.relax, own);
  const Relaxed on{own, inner.layout, inner.stencil, spacing};
  if (lacks_constraint(chosen, inner.layout))
    throw InputError(chosen.kind->name +
                     " needs a constraint and another field among those that it relaxes");
  if (const auto need = unmet_need(chosen, own.layout))
    throw InputError(chosen.kind->name + " needs " + *need);
  if (const auto field = field_at_fault(chosen, on)) {
    throw InputError(
        fmt::format("{} does not fit: field '{}' has a zero diagonal in R K T, the operator that "
                    "this step relaxes",
                    chosen.kind->name, field->name));
  }
  set_scheme(relaxer, chosen, on, inner.cell);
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
  const Stencil multiplier =
      step.multiply.empty() ? Stencil() : make_multiplier(method, step, level, spacing);
  at_origin(step.origin, [&] {
    if (only_multiplies(step)) {
      relaxer.scheme = StencilScheme{multiplier};
    } else if (relaxer.subspace) {
      set_subspace_scheme(relaxer, relaxer.subspace->inner, model, spacing);
    } else {
      set_plain_scheme(relaxer, level, model, spacing);
    }
    if (auto* saddle = std::get_if<SaddleScheme>(&relaxer.scheme);
        saddle != nullptr && !multiplier.empty()) {
      const Stencil own = saddle_block(
          multiplier, (relaxer.subspace ? relaxer.subspace->inner : level).layout, false, false);
      if (own.size() < multiplier.size())
        throw InputError(fmt::format(
            "operator '{}' stands for D^-1 here, so it cannot act on a constraint", step.multiply));
      saddle->velocity = StencilScheme{own};
    }
    if (relaxer.colouring) relaxer.scheme = relaxer.colouring->split(relaxer.scheme);
  });
}

}  // namespace lfakit::detail
