#include "method/schemes/fit.hpp"

#include <fmt/format.h>
#include <cmath>
#include <numeric>
#include "lfakit/error.hpp"
#include "method/schemes/patches.hpp"
#include "model/stencil/centres.hpp"
#include "model/stencil/units.hpp"
#include "support/linalg/elimination.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// The points whose diagonal is zero, except constraints if the relaxation handles saddle points.
std::vector<int> zero_diagonals(const ChosenRelaxation& relaxation, const Layout& layout,
                                const Stencil& stencil) {
  const bool for_saddles =
      relaxation.kind->constraints != RelaxationKind::Constraints::like_any_field;
  const auto diagonals = centre_sizes(stencil, layout);
  std::vector<int> points;
  for (int point = 0; point < layout.size(); ++point) {
    if (diagonals[point] == 0 && !(for_saddles && layout.is_constraint(point)))
      points.push_back(point);
  }
  return points;
}

/// Whether a point's row, restricted to its line, is nonzero on some constant field. The row of a
/// divergence is not.
bool sees_constants(const Pass& pass, const Layout& layout, const Stencil& stencil, int point) {
  Stencil sums;
  for (const Entry& entry : row_of(stencil, point)) {
    if (pass.relation(entry) == Pass::Relation::same_block)
      sums.push_back({entry.column % layout.parts(), layout[entry.column].field, {}, entry.value});
  }
  return !merged(std::move(sums)).empty();
}

/// The patches that an operation inverts, if any.
std::span<const Patch> patches_of(const Operation& operation) {
  if (const auto* sweep = solve_of<PatchSweep>(operation)) return *sweep->patches;
  const auto* operand = std::get_if<Operand>(&operation);
  const auto* inverse = operand == nullptr ? nullptr : kind_of<PatchInverse>(*operand);
  if (inverse != nullptr) return inverse->patches;
  return {};
}

/// One of `points` whose line or patch is singular. ILU is not checked here: it checks its pivots.
std::optional<int> unsolvable(const Operation& operation, const Layout& layout,
                              const Stencil& stencil, const std::vector<int>& points) {
  const auto* triangle = solve_of<TriangularSolve>(operation);
  if (triangle != nullptr && triangle->matrix.is_relaxed_operator()) {
    for (const int point : points) {
      if (!sees_constants(triangle->pass, layout, stencil, point)) return point;
    }
  }
  const auto row_at = [&](const Site& site) { return row_of(stencil, site.point); };
  for (const Patch& patch : patches_of(operation)) {
    const auto held =
        std::find_first_of(patch.begin(), patch.end(), points.begin(), points.end(),
                           [](const Site& site, int point) { return site.point == point; });
    if (held != patch.end() && !inverse(patch_matrix(patch, row_at))) return held->point;
  }
  return {};
}

std::optional<Field> unfit_field(const ChosenRelaxation& relaxation, const ModelData& model,
                                 const std::vector<Term>& terms) {
  const auto stencil_on = [&](const Layout& layout, const std::vector<Term>& some) {
    // An irrational h, so that terms of different orders do not cancel by accident.
    return stencil_of(discretize(some, model.period, layout, std::sqrt(0.1) * Real3{1, 1, 1}));
  };
  std::vector<Term> central;
  std::copy_if(terms.begin(), terms.end(), std::back_inserter(central),
               [&](const Term& term) { return is_central(term.entry, model.layout.parts()); });
  const Layout period(model.dimension(), model.layout.fields(), model.period);
  const auto zeros = zero_diagonals(relaxation, period, stencil_on(period, central));
  if (zeros.empty()) return {};
  if (relaxation.kind->divides_by_diagonal) return period.field_of(zeros.front());

  const Index3 tile = lcm(relaxation.needs.period, model.period);
  // An oversized tile is reported later, when the levels are planned.
  if (1.0 * tile[0] * tile[1] * tile[2] * model.layout.size() > max_tile_points) return {};
  const Layout layout(model.dimension(), model.layout.fields(), tile);
  return field_at_fault(relaxation, {model, layout, stencil_on(layout, terms)});
}

/// "use a, b or c": the relaxations that fit with their default settings.
std::string advice(const ModelData& model, const std::vector<Term>& terms) {
  std::vector<std::string> names = relaxation_names();
  std::erase_if(names, [&](const std::string& name) {
    // At a wall, a block may keep more constraints than primal unknowns, and so be singular.
    if (name.find("block") != std::string::npos && model.layout.has_constraint()) return true;
    if (name == "ilu") return true;  // a zero diagonal may well be a zero pivot
    try {
      const ChosenRelaxation other(name, model);
      return lacks_constraint(other, model.layout) || unmet_need(other, model.layout).has_value() ||
             unfit_field(other, model, terms).has_value();
    } catch (const InputError&) {  // it does not fit for another reason
      return true;
    }
  });
  if (names.empty()) return "give its stencil a centre entry, or the model [[patches]] for vanka";
  const std::string last = names.back();
  names.pop_back();
  return "use " + (names.empty() ? "" : join(names) + " or ") + last;
}

}  // namespace

bool lacks_constraint(const ChosenRelaxation& relaxation, const Layout& layout) {
  return relaxation.kind->constraints == RelaxationKind::Constraints::needed &&
         !layout.has_constraint();
}

std::optional<std::string> unmet_need(const ChosenRelaxation& relaxation, const Layout& cell) {
  return relaxation.kind->unmet_need == nullptr ? std::nullopt : relaxation.kind->unmet_need(cell);
}

std::optional<Field> zero_divisor(const ChosenRelaxation& relaxation, const GridUnknowns& on) {
  const auto zeros = zero_diagonals(relaxation, on.layout, on.stencil);
  if (zeros.empty() || !relaxation.kind->divides_by_diagonal) return {};
  return on.layout.field_of(zeros.front());
}

std::optional<Field> field_at_fault(const ChosenRelaxation& relaxation, const GridUnknowns& on) {
  if (relaxation.kind->divides_by_diagonal) return zero_divisor(relaxation, on);
  const Layout& layout = on.layout;
  const Stencil stencil =
      in_units(on.stencil, layout, natural_units(block_sizes(on.stencil, layout), layout.fields()));
  const GridUnknowns scaled(on.model, layout, stencil);
  const auto zeros = zero_diagonals(relaxation, layout, stencil);
  for (const Operation& operation : operations_in(expanded(relaxation.scheme({scaled}).sweep()))) {
    if (const auto point = unsolvable(operation, layout, stencil, zeros))
      return layout.field_of(*point);
  }
  return {};
}

void require_fit(const ChosenRelaxation& relaxation, const ModelData& model,
                 const std::vector<Term>& terms) {
  if (lacks_constraint(relaxation, model.layout)) {
    const bool has_diagonal = !unfit_field({"jacobi", model}, model, terms);
    throw InputError(
        "relax", fmt::format("{} needs a saddle-point model, and '{}' has no constraint field; {}",
                             relaxation.kind->name, model.name,
                             has_diagonal ? "use jacobi, gauss-seidel, chebyshev or vanka"
                                          : advice(model, terms)));
  }
  if (const auto need = unmet_need(relaxation, model.layout))
    throw InputError("relax", fmt::format("{} does not fit '{}': it needs {}",
                                          relaxation.kind->name, model.name, *need));
  if (const auto field = unfit_field(relaxation, model, terms)) {
    throw InputError(
        "relax",
        fmt::format("{} does not fit '{}': field '{}'{} has a zero diagonal; {}",
                    relaxation.kind->name, model.name, field->name,
                    field->origin.empty() ? "" : " (" + field->origin + ")", advice(model, terms)));
  }
}

}  // namespace lfakit::detail
