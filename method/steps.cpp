#include "method/steps.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "lfakit/error.hpp"
#include "method/operators.hpp"
#include "method/schemes/fit.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

bool has_subspace(const Step& step) {
  return !step.fields.empty() || !step.through.empty() || !step.restriction.empty();
}

bool only_multiplies(const Step& step) { return !step.multiply.empty() && step.relax == Relax(); }

Step without_weights(Step step) {
  step.omega = step.alpha = step.beta = 1;
  step.polynomial.assign(step.polynomial.size(), 1);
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

/// The index of the first item that `matches`. If there is none, appends make() and returns its
/// index.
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

  LevelStep level_step{relaxer, {step.omega, weights}, {step.alpha, weights}, {step.beta, weights}};
  if (level_step.alpha.uses().empty() && level_step.alpha({}) <= 0)
    throw InputError("alpha must be above 0: the relaxation divides by it");
  for (const Weight& coefficient : step.polynomial)
    level_step.polynomial.emplace_back(coefficient, weights);
  const int index = find_or_add(
      level.steps, [&](const LevelStep& known) { return are_equal(known, level_step); },
      [&] { return level_step; });
  sweeps.insert(sweeps.end(), step.sweeps, index);
}

/// The sweep of a relaxation. If the relaxation works on a transformed system, composes that
/// transformation with the step's subspace and stores the result in `relaxer`.
Scheme plain_scheme(Relaxer& relaxer, const ChosenRelaxation& chosen, const Relaxed& on,
                    const Index3& cell) {
  if (chosen.kind->transformed == nullptr) return chosen.scheme(on);
  Transformed system = chosen.kind->transformed(chosen.settings, on);
  Transfers& transfers = system.transfers;
  const LevelOperator inner{system.layout, cell, galerkin(transfers, on.grid().stencil)};
  if (const auto& outer = relaxer.subspace) {
    transfers.restriction = product(transfers.restriction, outer->transfers.restriction);
    transfers.prolongation = product(transfers.prolongation, outer->transfers.prolongation);
  }
  relaxer.subspace = {inner, transfers};
  return std::move(system.scheme);
}

void require_fit_on_level(const ChosenRelaxation& chosen, const GridUnknowns& grid) {
  const auto field = zero_divisor(chosen, grid);
  if (!field) return;
  if (grid.model.has_low_order()) require_fit(chosen, grid.model, grid.model.low_order_terms);
  throw ComputationError(
      fmt::format("field '{}' has a zero diagonal on one of the levels", field->name));
}

void require_fit_in_subspace(const ChosenRelaxation& chosen, const GridUnknowns& grid) {
  if (lacks_constraint(chosen, grid.layout))
    throw InputError(chosen.kind->name +
                     " needs a constraint and another field among those that it relaxes");
  if (const auto need = unmet_need(chosen, grid.model.layout))
    throw InputError(chosen.kind->name + " needs " + *need);
  if (const auto field = field_at_fault(chosen, grid)) {
    throw InputError(
        fmt::format("{} does not fit: field '{}' has a zero diagonal in R K T, the operator that "
                    "this step relaxes",
                    chosen.kind->name, field->name));
  }
}

/// What a relaxation needs to know of a model, for the fields of a subspace.
ModelData subspace_model(const ModelData& model, const Layout& layout) {
  return {.name = model.name,
          .layout = layout.untiled(),
          .default_relaxation = model.default_relaxation,
          .sweep = model.sweep};
}

Operand as_primal_inverse(const Stencil& multiplier, const Layout& layout, const Step& step) {
  if (saddle_block(multiplier, layout, false, false).size() < multiplier.size())
    throw InputError(fmt::format(
        "operator '{}' stands for D^-1 here, so it cannot act on a constraint", step.multiply));
  return make_operand(GivenStencil{multiplier});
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
  // A copy, since a relaxation may replace the subspace.
  const std::optional<Subspace> subspace = relaxer.subspace;
  const LevelOperator& relaxed = subspace ? subspace->inner : level;
  const ModelData inner_model = subspace ? subspace_model(model, relaxed.layout) : ModelData();
  const GridUnknowns grid(subspace ? inner_model : model, relaxed.layout, relaxed.stencil, spacing);
  const auto plain = [&](Relaxed on) -> Scheme {
    if (only_multiplies(step)) return {{on.omega * make_operand(GivenStencil{multiplier})}};
    const ChosenRelaxation chosen(step.relax, grid.model);
    (subspace ? require_fit_in_subspace : require_fit_on_level)(chosen, grid);
    if (!multiplier.empty()) on.primal_inverse = as_primal_inverse(multiplier, grid.layout, step);
    return plain_scheme(relaxer, chosen, on, level.cell);
  };
  relaxer.scheme = at_origin(step.origin, [&] { return step_scheme(relaxer, grid, plain); });
}

Scheme step_scheme(const Relaxer& relaxer, const RelaxedUnknowns& unknowns,
                   const std::function<Scheme(const Relaxed&)>& plain) {
  const int coefficients = static_cast<int>(relaxer.step.polynomial.size());
  Relaxed on{unknowns};
  if (coefficients > 0) on.omega = 1;  // the step's omega scales the whole polynomial
  Scheme scheme = plain(on);
  if (relaxer.colouring) scheme = staged_scheme(on, relaxer.colouring->split(scheme.colourable));
  return coefficients > 0 ? polynomial_scheme(scheme, coefficients) : scheme;
}

std::vector<std::shared_ptr<const Solve>> Relaxer::triangles() const {
  std::vector<std::shared_ptr<const Solve>> solves;
  for (const Operation& operation : operations_in(expanded(scheme.sweep()))) {
    if (solve_of<TriangularSolve>(operation) != nullptr)
      solves.push_back(std::get<std::shared_ptr<const Solve>>(operation));
  }
  return solves;
}

}  // namespace lfakit::detail
