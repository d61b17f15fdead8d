#include <fmt/format.h>

#include <algorithm>

#include "lfakit/error.hpp"
#include "model/files/model_file.hpp"
#include "model/stencil/centres.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

/// A field is a constraint if its diagonal is zero and each of its rows couples to another field
/// with a nonzero diagonal. Any other zero diagonal is left to the relaxation, which might not need
/// to divide by it.
void mark_constraints(std::vector<Field>& fields, const Layout& layout, const Stencil& stencil) {
  const auto diagonals = centre_sizes(stencil, layout);
  std::vector<bool> is_constraint(fields.size(), true);
  for (int point = 0; point < layout.size(); ++point) {
    const int field = layout[point].field;
    const auto row = row_of(stencil, point);
    if (row.empty()) {
      throw InputError(fmt::format(
          "{}: field '{}' has a zero diagonal and no other entry in one of its rows; each of its "
          "points needs a stencil",
          fields[field].origin, fields[field].name));
    }
    const bool constrains = std::any_of(row.begin(), row.end(), [&](const Entry& entry) {
      return diagonals[entry.column] != 0 && layout[entry.column].field != field;
    });
    if (diagonals[point] != 0 || !constrains) is_constraint[field] = false;
  }
  for (std::size_t field = 0; field < fields.size(); ++field) {
    if (is_constraint[field]) fields[field].constraint = true;
  }
}

/// Whether some point outside the constraint fields has no diagonal entry.
bool lacks_diagonal(const ModelData& model) {
  std::vector<bool> is_settled(model.layout.size());
  for (const Term& term : model.terms) {
    if (is_central(term.entry, model.layout.parts()) || model.layout.is_constraint(term.entry.row))
      is_settled[term.entry.row] = true;
  }
  return contains(is_settled, false);
}

/// Sets default boundary conditions where they are unambiguous: every field has points on the wall,
/// and no row reaches beyond the wall.
void choose_walls(std::vector<Field>& fields, const ModelData& model) {
  const bool on_vertices = std::all_of(fields.begin(), fields.end(), [](const Field& field) {
    return std::count(field.positions.begin(), field.positions.end(), Real3{}) > 0;
  });
  const auto stays_inside = [&](const Term& term) {
    if (term.owner) return true;
    // A constraint has rows on the wall. Truncating these rows is correct for couplings to fields
    // that vanish on the wall, but not for couplings to constraints.
    if (fields[model.layout[term.entry.row].field].constraint)
      return !fields[model.layout[term.entry.column].field].constraint;
    const Real3 from = model.layout[term.entry.row].position;
    const Real3 to = model.layout.position({term.entry.column, term.entry.offset});
    for (int axis = 0; axis < 3; ++axis) {
      if (to[axis] > 1 || to[axis] < (from[axis] == 0 ? -1 : 0)) return false;
    }
    return true;
  };
  if (!on_vertices || !std::all_of(model.terms.begin(), model.terms.end(), stays_inside) ||
      !std::all_of(model.low_order_terms.begin(), model.low_order_terms.end(), stays_inside)) {
    return;
  }
  for (Field& field : fields) {
    if (field.wall == Wall::undefined) field.wall = field.constraint ? Wall::natural : Wall::zero;
  }
}

}  // namespace

void complete_model(ModelData& model) {
  std::vector<Field> fields = model.layout.fields();
  const Layout tiles(model.dimension(), fields, model.period);
  for (const auto* terms : {&model.terms, &model.low_order_terms}) {
    if (terms != &model.terms && terms->empty()) continue;
    // An irrational h, so that terms of different orders do not cancel by accident.
    const Real3 spacing = std::sqrt(0.1) * Real3{1, 1, 1};
    mark_constraints(fields, tiles, stencil_of(discretize(*terms, model.period, tiles, spacing)));
  }
  if (std::all_of(fields.begin(), fields.end(), [](const Field& f) { return f.constraint; })) {
    throw InputError(fields.front().origin +
                     ": every field is a constraint; at least one must not be");
  }
  choose_walls(fields, model);
  model.layout = {model.dimension(), fields};
  if (model.default_relaxation.empty()) {
    model.default_relaxation = model.layout.has_constraint() ? "braess-sarazin" : "jacobi";
    if (lacks_diagonal(model)) model.default_relaxation = "vanka";
  }
}

void warn_of_contrast(ModelData& model) {
  // Up to this contrast, peaks lie outside the search's smallest sphere around theta = 0.
  constexpr double max_contrast = 1e8;
  if (model.period == ones) return;
  const Layout tiles(model.dimension(), model.layout.fields(), model.period);
  const auto sizes =
      centre_sizes(stencil_of(discretize(model.terms, model.period, tiles, {1, 1, 1})), tiles);
  double contrast = 1;
  for (int point = 0; point < tiles.size(); ++point) {
    for (int other = tiles[point].kind; other < tiles.size() && sizes[point] > 0;
         other += model.layout.size())
      contrast = std::max(contrast, sizes[other] / sizes[point]);
  }
  if (contrast > max_contrast)
    model.warnings.push_back(
        fmt::format("the coefficients differ by a factor of {:.0e}; beyond 1e8 the search may miss "
                    "a peak near zero, and from about 1e12 rounding can make any factor wrong",
                    contrast));
}

}  // namespace lfakit::detail
