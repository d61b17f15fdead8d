#include "method/operators.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <set>
#include "lfakit/error.hpp"
#include "model/stencil/centres.hpp"
#include "model/transfers/interpolation.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

using FieldSet = std::set<int>;

[[noreturn]] void fail_at(const std::string& origin, const std::string& cause) {
  throw InputError(origin.empty() ? cause : origin + ": " + cause);
}

const std::vector<StencilBlock>& operator_named(const Method& method, const std::string& name,
                                                const std::string& origin) {
  if (!method.operators.contains(name))
    fail_at(origin, unknown_choice("operator", name, keys_of(method.operators)));
  return method.operators.at(name);
}

int field_named(const Layout& layout, const std::string& name, const std::string& origin) {
  const auto names = names_of(layout.fields(), [](const Field& field) { return field.name; });
  if (!contains(names, name)) fail_at(origin, unknown_choice("field", name, names));
  return static_cast<int>(std::find(names.begin(), names.end(), name) - names.begin());
}

/// The block as a stencil between one-cell layouts with the same fields. A cell of `rows` spans
/// `ratio` cells of `columns`.
Stencil entries_of(const StencilBlock& block, const Layout& rows, const Layout& columns,
                   const Index3& ratio) {
  const int row_field = field_named(rows, block.row, block.origin);
  const int column_field = field_named(columns, block.column, block.origin);
  Stencil stencil;
  bool has_rows = false;
  for (int point = 0; point < rows.size(); ++point) {
    if (rows[point].field != row_field) continue;
    if (block.at && length(*block.at - rows[point].position) > position_tolerance) continue;
    has_rows = true;
    for (const auto& [offset, value] : block.entries) {
      if (!(length(offset) <= 4 * max_offset) || !std::isfinite(value))
        fail_at(block.origin, "an offset is too long, or a value is not finite");
      const Real3 position = to_real(ratio) * rows[point].position + offset;
      const auto site = columns.find(column_field, position);
      if (!site || (site->tile * on_axes(rows.dimension(), 0, 1)) != Index3{}) {
        const auto text = names_of(std::span(position).first(rows.dimension()),
                                   [](double x) { return fmt::format("{:g}", x); });
        fail_at(block.origin, fmt::format("the offset hits no point: field '{}' has none at ({})",
                                          block.column, join(text)));
      }
      stencil.push_back({point, site->point + point % rows.parts(), site->tile, value});
    }
  }
  if (!has_rows)
    fail_at(block.origin,
            fmt::format("field '{}' has no point of the cell where `at` says", block.row));
  return stencil;
}

Index3 order_of(const StencilBlock& block, int dimension, const Real3& spacing) {
  Index3 order{};
  if (block.order.size() > 1 && std::ssize(block.order) != dimension)
    fail_at(block.origin, "`order` needs one number, or one for each axis");
  std::copy(block.order.begin(), block.order.end(), order.begin());
  if (block.order.size() == 1 && order[0] != 0 &&
      std::count(spacing.begin(), spacing.begin() + dimension, spacing[0]) != dimension)
    fail_at(block.origin,
            "these cells are not square, so `order` must be a list with one power per axis");
  return order;
}

/// A level's fields, followed by the method's auxiliary ones.
Layout with_auxiliary_fields(const Layout& layout, const Method& method) {
  std::vector<Field> fields = layout.fields();
  for (const AuxiliaryField& auxiliary : method.fields) {
    if (std::any_of(fields.begin(), fields.end(),
                    [&](const Field& f) { return f.name == auxiliary.name; }))
      fail_at(auxiliary.origin, fmt::format("there is already a field '{}'", auxiliary.name));
    const auto is_outside = [](const Real3& x) {
      return std::any_of(x.begin(), x.end(), [](double a) { return !(a >= 0 && a < 1); });
    };
    if (auxiliary.positions.empty() ||
        std::any_of(auxiliary.positions.begin(), auxiliary.positions.end(), is_outside))
      fail_at(auxiliary.origin,
              fmt::format("field '{}' needs points in the unit cell, [0, 1)", auxiliary.name));
    const int wall = at_origin(auxiliary.origin,
                               [&] { return Value("wall", auxiliary.wall).choice(wall_names); });
    fields.push_back({.name = auxiliary.name,
                      .positions = auxiliary.positions,
                      .wall = Wall{wall},
                      .origin = auxiliary.origin,
                      .is_complex = layout.parts() == 2});
  }
  if (1.0 * Layout(layout.dimension(), fields).size() * volume(layout.tile()) > 2 * max_tile_points)
    fail_at(method.fields.back().origin,
            fmt::format("the limit is {} unknowns in one period", 2 * max_tile_points));
  return {layout.dimension(), fields, layout.tile()};
}

/// The fields that one step works on, and its operators between them.
class StepSpaces {
 public:
  StepSpaces(const Method& method, const Step& step, const Layout& layout, const Real3& spacing)
      : method_(method),
        step_(step),
        all_(with_auxiliary_fields(layout, method)),
        spacing_(spacing) {
    for (int field = 0; field < std::ssize(layout.fields()); ++field) model.insert(field);
    reachable = step.through.empty() ? model : fields_of(step.through, &StencilBlock::column);
    for (const std::string& name : step.fields) {
      const int field = field_named(all_, name, step.origin);
      if (!reachable.contains(field))
        fail(fmt::format("field '{}' is not among those that this step can relax: {}", name,
                         text(reachable)));
      relaxed.insert(field);
    }
    if (relaxed.empty()) relaxed = reachable;
  }

  [[noreturn]] void fail(const std::string& cause) const { fail_at(step_.origin, cause); }

  [[nodiscard]] FieldSet fields_of(const std::string& name, std::string StencilBlock::*side) const {
    FieldSet fields;
    for (const StencilBlock& block : operator_named(method_, name, step_.origin))
      fields.insert(field_named(all_, block.*side, block.origin));
    return fields;
  }

  void require_shape(const std::string& name, const FieldSet& rows, const FieldSet& columns) const {
    const FieldSet actual_rows = fields_of(name, &StencilBlock::row);
    const FieldSet actual_columns = fields_of(name, &StencilBlock::column);
    if (is_within(actual_rows, rows) && is_within(actual_columns, columns)) return;
    fail(fmt::format(
        "operator '{}' has the wrong shape: it takes {} to {}, and here must take {} to {}", name,
        text(actual_columns), text(actual_rows), text(columns), text(rows)));
  }

  static bool is_within(const FieldSet& some, const FieldSet& all) {
    return std::includes(all.begin(), all.end(), some.begin(), some.end());
  }

  [[nodiscard]] std::string text(const FieldSet& fields) const {
    return "(" + join(names_of(fields, [&](int field) { return all_.fields()[field].name; })) + ")";
  }

  [[nodiscard]] std::vector<Field> list(const FieldSet& chosen) const {
    std::vector<Field> fields;
    for (const int field : chosen) fields.push_back(all_.fields()[field]);
    return fields;
  }

  /// The block of an operator with these row and column fields. An empty name means the identity.
  [[nodiscard]] Stencil part(const std::string& name, const FieldSet& rows,
                             const FieldSet& columns) const {
    const auto row_points = points_among(rows);
    const auto column_points = points_among(columns);
    Stencil stencil;
    for (const Entry& entry :
         name.empty() ? diagonal_stencil(std::vector(all_.size(), 1.0)) : whole(name)) {
      if (row_points[entry.row] >= 0 && column_points[entry.column] >= 0)
        stencil.push_back(
            {row_points[entry.row], column_points[entry.column], entry.offset, entry.value});
    }
    if (stencil.empty())
      fail(fmt::format("operator '{}' has no entries from {} to {}", name, text(columns),
                       text(rows)));
    return merged(std::move(stencil));
  }

  FieldSet model;
  FieldSet reachable;  ///< the fields in the domain of T
  FieldSet relaxed;

 private:
  [[nodiscard]] Stencil whole(const std::string& name) const {
    const Layout cell = all_.untiled();
    std::vector<Term> terms;
    for (const StencilBlock& block : operator_named(method_, name, step_.origin)) {
      const Index3 order = order_of(block, all_.dimension(), spacing_);
      for (const Entry& entry : entries_of(block, cell, cell, ones))
        terms.push_back({entry, order});
    }
    return stencil_of(discretize(terms, ones, all_, spacing_));
  }

  /// For each point of `all_`, its index in the layout of only these fields, or -1.
  [[nodiscard]] std::vector<int> points_among(const FieldSet& fields) const {
    std::vector<int> points(all_.size(), -1);
    int next = 0;
    for (int point = 0; point < all_.size(); ++point) {
      if (fields.contains(all_[point].field)) points[point] = next++;
    }
    return points;
  }

  const Method& method_;
  const Step& step_;
  Layout all_;
  Real3 spacing_;
};

/// Decides which fields of a subspace are constraints. A field with a nonzero diagonal in R K T is
/// no longer a constraint. If only constraints remain, they become ordinary fields.
Layout with_subspace_constraints(const LevelOperator& inner, bool is_transformed) {
  std::vector<Field> fields = inner.layout.fields();
  if (is_transformed) {
    for (Field& field : fields) field.constraint = true;
    for (const Entry& entry : centres(inner.stencil, inner.layout.parts()))
      fields[inner.layout[entry.row].field].constraint = false;
  }
  if (std::all_of(fields.begin(), fields.end(), [](const Field& f) { return f.constraint; })) {
    for (Field& field : fields) field.constraint = false;
  }
  return {inner.layout.dimension(), fields, inner.layout.tile()};
}

/// The stencil of the method's transfer operator with this name, transposed if it is a
/// prolongation. Empty if the name is empty or denotes a built-in interpolation.
Stencil user_transfer(const Method& method, const std::string& name, const LevelRule& rule,
                      const Layout& coarse, const Layout& fine, const Index3& ratio) {
  Stencil stencil;
  if (name.empty() || contains(interpolation_names, name)) return stencil;
  for (const StencilBlock& block : operator_named(method, name, rule.origin)) {
    const bool has_order =
        std::any_of(block.order.begin(), block.order.end(), [](int power) { return power != 0; });
    if (block.row != block.column || has_order)
      fail_at(block.origin, fmt::format("operator '{}' has the wrong shape for a transfer, which "
                                        "takes each field to itself and has no `order`",
                                        name));
    append(stencil, entries_of(block, coarse, fine, ratio));
  }
  return stencil;
}

/// `base`, with the rows of every field that occurs in `replacement` taken from `replacement`.
Stencil overlaid(const Stencil& base, const Stencil& replacement, const Layout& coarse) {
  FieldSet covered;
  for (const Entry& entry : replacement) covered.insert(coarse[entry.row].field);
  Stencil result = filtered(
      base, [&](const Entry& entry) { return !covered.contains(coarse[entry.row].field); });
  append(result, replacement);
  return result;
}

}  // namespace

Subspace make_subspace(const Method& method, const Step& step, const LevelOperator& level,
                       const Real3& spacing) {
  const StepSpaces spaces(method, step, level.layout, spacing);
  if (!step.through.empty()) spaces.require_shape(step.through, spaces.model, spaces.reachable);
  Transfers transfers;
  transfers.restriction = transfers.prolongation =
      transposed_stencil(spaces.part(step.through, spaces.model, spaces.relaxed));
  if (step.restriction == "identity") {
    if (!StepSpaces::is_within(spaces.relaxed, spaces.model))
      spaces.fail(
          fmt::format("the identity has the wrong shape: {} are not all fields of the model",
                      spaces.text(spaces.relaxed)));
    transfers.restriction = spaces.part("", spaces.relaxed, spaces.model);
  } else if (!step.restriction.empty()) {
    spaces.require_shape(step.restriction, spaces.reachable, spaces.model);
    transfers.restriction = spaces.part(step.restriction, spaces.relaxed, spaces.model);
  }
  LevelOperator inner{{level.layout.dimension(), spaces.list(spaces.relaxed), level.layout.tile()},
                      level.cell,
                      galerkin(transfers, level.stencil)};
  inner.layout =
      with_subspace_constraints(inner, !step.through.empty() || !step.restriction.empty());
  return {inner, transfers};
}

Stencil make_multiplier(const Method& method, const Step& step, const LevelOperator& level,
                        const Real3& spacing) {
  const StepSpaces spaces(method, step, level.layout, spacing);
  spaces.require_shape(step.multiply, spaces.reachable, spaces.reachable);
  return spaces.part(step.multiply, spaces.relaxed, spaces.relaxed);
}

Transfers level_transfers(const ModelData& model, const Method& method, const LevelRule& rule,
                          const Layout& coarse, const Layout& fine, const Index3& ratio) {
  // The transfers that go with one name: the model's, or a kind of interpolation for all fields.
  const auto derived = [&](const std::string& name) {
    std::vector<Field> fields = coarse.fields();
    const bool is_kind = contains(interpolation_names, name);
    for (Field& field : fields) {
      if (is_kind)
        field.prolongation = field.restriction =
            Interpolation{Value("", name).choice(interpolation_names)};
    }
    return make_transfers(is_kind ? Transfers{} : model.own_transfers, model.weak_form,
                          {coarse.dimension(), fields}, fine, ratio);
  };
  Transfers transfers = derived(rule.prolongation);
  Stencil user_defined = user_transfer(method, rule.prolongation, rule, coarse, fine, ratio);
  transfers.prolongation = overlaid(transfers.prolongation, user_defined, coarse);
  for (Entry& entry : user_defined) entry.value /= model.weak_form ? 1 : volume(ratio);
  transfers.restriction = overlaid(transfers.restriction, user_defined, coarse);
  if (contains(interpolation_names, rule.restriction))
    transfers.restriction = derived(rule.restriction).restriction;
  transfers.restriction =
      overlaid(transfers.restriction,
               user_transfer(method, rule.restriction, rule, coarse, fine, ratio), coarse);
  return transfers;
}

}  // namespace lfakit::detail
