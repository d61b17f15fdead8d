#include <fmt/format.h>

#include <algorithm>

#include <set>
#include "lfakit/error.hpp"
#include "model/files/model_file.hpp"
#include "model/files/model_settings.hpp"
#include "model/files/rounding.hpp"
#include "model/files/table_reader.hpp"
#include "model/files/toml_value.hpp"
#include "model/stencil/complex_form.hpp"
#include "model/stencil/element.hpp"
#include "model/transfers/turned_lattice.hpp"
#include "support/files.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

class Reader : private TableReader {
 public:
  Reader(const TomlValue& root, ModelData& model) : root_(root), model_(model) {}

  void read(const ModelOptions& options) {
    if (const auto format = root_.find("format"); format && format->number() != model_file_format) {
      format->fail(fmt::format("this lfakit reads format {}; the file may need a newer one",
                               model_file_format));
    }
    root_.with_keys({"format", "description", "dimension", "period", "stretch", "weak_form",
                     "coarsening", "constants", "defaults", "fields", "stencils", "cells",
                     "low_order", "prolongation", "restriction", "patches", "sweep", "assumed",
                     "guessed"});
    dimension_ = root_["dimension"].integer(1, 3);
    if (options.degree || options.dimension.value_or(dimension_) != dimension_) {
      throw InputError(options.degree ? "degree" : "dim", "a model file fixes this; leave it out");
    }
    if (const auto text = root_.find("description")) model_.description = text->text();
    if (const auto period = root_.find("period")) model_.period = sizes(*period, max_period);
    read_constants(options);
    read_fields();
    model_.terms = read_operator(root_, imaginary_.terms);
    if (const auto low = root_.find("low_order")) {
      model_.low_order_terms =
          read_operator(low->with_keys({"stencils", "cells"}), imaginary_.low_order_terms);
    }
    const auto weak_form = root_.find("weak_form");
    model_.weak_form = weak_form ? weak_form->boolean() : !root_.list("cells").empty();
    read_model_settings(root_, model_);
    read_transfers();
    read_patches();
    if (const auto stretch = root_.find("stretch")) {
      const Real3 sides = point(*stretch, 1e4);
      at_origin(stretch->place(), [&] {
        apply_stretch(model_, {sides.begin(), sides.begin() + dimension_});
      });
    }
    apply_stretch(model_, options.stretch);
    add_imaginary_parts(model_, imaginary_);
    complete_model(model_);
    warn_of_contrast(model_);
  }

 private:
  /// A constant defined in terms of other constants is recomputed from them, and cannot be set.
  void read_constants(const ModelOptions& options) {
    std::map<std::string, double> settable;
    if (const auto table = root_.find("constants")) {
      for (const auto& member : table->members()) {
        const std::string& name = member.first;
        std::complex<double> value = member.second.complex_number();
        if (!member.second.is_text() || !root_.calculator().used_constants()) {
          settable[name] = value.real();
          if (!member.second.is_text()) typed_constants_.insert(name);
          if (options.constants.contains(name)) value = options.constants.at(name);
        } else if (options.constants.contains(name)) {
          throw InputError("const",
                           fmt::format("{} is written in terms of `i` or of other constants ({}), "
                                       "and only plain real ones can be set",
                                       name, member.second.place()));
        }
        at_origin(member.second.place(), [&] { root_.calculator().define(name, value); });
      }
    }
    apply_constants(model_, settable, options);
  }

  [[nodiscard]] Field read_field(const TomlValue& table) const {
    table.with_keys({"name", "position", "positions", "interpolation", "restriction", "wall",
                     "constraint", "diagonal"});
    Field field{.name = table["name"].text(), .wall = Wall::undefined, .origin = table.place()};
    if (field.name.empty()) table["name"].fail("must not be empty");
    field.positions = read_positions(table);
    if (const auto kind = table.find("interpolation")) {
      field.restriction = field.prolongation = Interpolation{kind->choice(interpolation_names)};
    }
    if (const auto kind = table.find("restriction")) {
      field.restriction = Interpolation{kind->choice(interpolation_names)};
    }
    if (const auto wall = table.find("wall")) field.wall = Wall{wall->choice(wall_names)};
    if (const auto constraint = table.find("constraint")) field.constraint = constraint->boolean();
    if (const auto diagonal = table.find("diagonal")) {
      field.diagonal = integers(*diagonal, -1, 1, 1);
      if (volume(field.diagonal) == 0) diagonal->fail("each must be 1 or -1");
    }
    return field;
  }

  void read_fields() {
    std::vector<Field> fields;
    std::size_t points = 0;
    for (const auto& table : root_["fields"].list()) {
      if (fields.size() == max_fields)
        table.fail(fmt::format("the limit is {} fields", max_fields));
      fields.push_back(read_field(table));
      if (std::count(names_.begin(), names_.end(), fields.back().name) > 0) {
        table["name"].fail(fmt::format("there is already a field '{}'", fields.back().name));
      }
      names_.push_back(fields.back().name);
      points += fields.back().positions.size() * volume(model_.period);
      if (points > max_tile_points) too_many_points(table);
    }
    if (fields.empty()) root_["fields"].fail("at least one field is needed");
    model_.layout = {dimension_, fields};
  }

  /// A bare reference to a numeric constant counts as digits, since the constant may be rounded.
  [[nodiscard]] TypedNumber::Form form_of(const TomlValue& number) const {
    using Form = TypedNumber::Form;
    if (!number.is_text()) return Form::digits;
    std::string text = replace_all(number.text(), " ", "");
    if (text.starts_with('-')) text.erase(0, 1);
    if (typed_constants_.contains(text)) return Form::digits;
    const bool is_fraction = text.find('/') != std::string::npos &&
                             text.find_first_not_of("0123456789/") == std::string::npos;
    return is_fraction ? Form::fraction : Form::expression;
  }

  /// Registers a table, and returns the uncertainty of each of its numbers.
  std::vector<Provenance> provenance_of(const TomlValue& table,
                                        std::span<const TypedNumber> numbers) {
    std::vector<Provenance> result;
    for (const double uncertainty : uncertainties_of(numbers))
      result.push_back({static_cast<int>(tables_.size()), uncertainty});
    tables_.push_back(table);
    return result;
  }

  static bool has_real_part(const StencilNumber& weight) {
    return weight.value.real() != 0 || weight.value.imag() == 0;
  }

  /// Covers only the weights that have a real part. A repeated offset denotes a sum, so the table's
  /// numbers then count as expressions.
  std::vector<Provenance> provenance_of(const TomlValue& table,
                                        std::vector<StencilNumber> weights) {
    std::erase_if(weights, [](const StencilNumber& weight) { return !has_real_part(weight); });
    std::set<Real3> offsets;
    for (const StencilNumber& weight : weights) offsets.insert(weight.offset);
    std::vector<TypedNumber> numbers;
    numbers.reserve(weights.size());
    for (const StencilNumber& weight : weights)
      numbers.push_back({weight.value.real(), offsets.size() < weights.size()
                                                  ? TypedNumber::Form::expression
                                                  : form_of(weight.number)});
    return provenance_of(table, numbers);
  }

  void warn_if_restored(const std::optional<Restoration>& restored, const char* what) {
    if (!restored) return;
    model_.warnings.push_back(fmt::format(
        "{}: {} by no more than the rounding of the digits given, so that was restored, with "
        "changes of up to {:.0e} of the largest entry; numbers in quotes are taken as exact",
        tables_[restored->table].place(), what, restored->change));
  }

  [[nodiscard]] Site site_at(int field, const Real3& position, const TomlValue& source) const {
    const auto site = model_.layout.find(field, position);
    if (!site) {
      const auto text = names_of(std::span(position).first(dimension_),
                                 [](double x) { return fmt::format("{:g}", x); });
      source.fail(fmt::format("the offset hits no point: field '{}' has none at ({})",
                              names_[field], join(text)));
    }
    return *site;
  }

  /// The unknowns of a period that a table applies to: the one that `at` names, or all.
  [[nodiscard]] std::vector<Site> rows_of(const TomlValue& table, int field,
                                          const Index3& period) const {
    const auto at = table.find("at");
    if (!at) {
      return model_.layout.sites_within(field, {},
                                        to_real(period) - 2 * position_tolerance * Real3{1, 1, 1});
    }
    const Site site = site_at(field, point(*at, max_period), *at);
    if (floor_mod(site.tile, period) != site.tile) at->fail("must lie within the first period");
    return {site};
  }

  Index3 read_order(const TomlValue& table) {
    constexpr int highest = 8;
    const auto order = table.find("order");
    if (!order) return {};
    if (order->is_list()) return integers(*order, -highest, highest, 0);
    const int power = order->integer(-highest, highest);
    if (power != 0 && dimension_ > 1) model_.orders_per_axis = false;
    return {power, 0, 0};
  }

  void read_stencil(const TomlValue& table, std::vector<Term>& terms, std::vector<Term>& imaginary,
                    std::vector<Provenance>& sources) {
    table.with_keys({"row", "column", "order", "at", "values", "entries"});
    const int column = table["column"].choice(names_);
    const Index3 order = read_order(table);
    const auto weights = read_weights(table, max_offset);
    const auto table_sources = provenance_of(table, weights);
    for (const Site& row : rows_of(table, table["row"].choice(names_), model_.period)) {
      require_room(table, terms.size() + imaginary.size() + weights.size());
      append(sources, table_sources);
      for (const StencilNumber& weight : weights) {
        const Site to = site_at(column, model_.layout.position(row) + weight.offset, weight.source);
        Term term{{row.point, to.point, to.tile - row.tile, weight.value.real()}, order, row.tile};
        if (has_real_part(weight)) terms.push_back(term);
        term.entry.value = weight.value.imag();
        if (term.entry.value != 0) imaginary.push_back(term);
      }
    }
  }

  void read_cell_matrix(const TomlValue& table, std::vector<Term>& terms,
                        std::vector<Term>& imaginary, std::vector<Provenance>& sources) {
    table.with_keys({"row", "column", "order", "at", "matrix"});
    const auto rows = model_.layout.sites_within(table["row"].choice(names_), {}, {1, 1, 1});
    const auto columns = model_.layout.sites_within(table["column"].choice(names_), {}, {1, 1, 1});
    const auto wrong_shape =
        fmt::format("expected {} rows of {} numbers, one for each point of the closed cell",
                    rows.size(), columns.size());
    const auto lines = table["matrix"].list();
    if (lines.size() != rows.size()) table["matrix"].fail(wrong_shape);
    std::vector<double> values;
    std::vector<double> imaginary_values;
    std::vector<TypedNumber> nonzeros;
    for (const auto& line : lines) {
      const auto items = line.list();
      if (items.size() != columns.size()) line.fail(wrong_shape);
      for (const auto& item : items) {
        const auto value = item.complex_number();
        imaginary_values.push_back(value.imag());
        if (values.emplace_back(value.real()) != 0)
          nonzeros.push_back({values.back(), form_of(item)});
      }
    }
    auto cells = box(model_.period);
    if (const auto at = table.find("at")) {
      cells = {integers(*at, 0, max_period, 0)};
      if (floor_mod(cells[0], model_.period) != cells[0])
        at->fail("must lie within the first period");
    }
    const Index3 order = read_order(table);
    const auto table_sources = provenance_of(table, nonzeros);
    for (const Index3& cell : cells) {
      require_room(table, terms.size() + imaginary.size() + values.size());
      add_cell_matrix(terms, rows, columns, values, order, cell, model_.period);
      add_cell_matrix(imaginary, rows, columns, imaginary_values, order, cell, model_.period);
      append(sources, table_sources);
    }
  }

  static void require_room(const TomlValue& table, std::size_t count) {
    if (count > max_terms) table.fail(fmt::format("the limit is {} entries in all", max_terms));
  }

  std::vector<Term> read_operator(const TomlValue& parent, std::vector<Term>& imaginary) {
    std::vector<Term> terms;
    std::vector<Provenance> sources;
    for (const auto& table : parent.list("stencils"))
      read_stencil(table, terms, imaginary, sources);
    for (const auto& table : parent.list("cells"))
      read_cell_matrix(table, terms, imaginary, sources);
    if (terms.empty() && imaginary.empty())
      parent.fail("the operator is zero; give [[stencils]] or [[cells]]");
    warn_if_restored(restore_null_vectors(terms, sources, model_.layout),
                     "the operator misses a null vector");
    return terms;
  }

  void read_transfer(const char* key, Stencil& stencil, Stencil& imaginary, double conjugation) {
    std::vector<Provenance> sources;
    for (const auto& table : root_.list(key)) {
      table.with_keys({"field", "fine_field", "at", "values", "entries"});
      const int field = table["field"].choice(names_);
      const int fine_field = table.find("fine_field") ? table["fine_field"].choice(names_) : field;
      const auto weights = read_weights(table, 2 * max_offset);
      if (weights.empty()) table.fail("all its weights are zero");
      const auto table_sources = provenance_of(table, weights);
      for (const Site& row : rows_of(table, field, ones)) {
        const Real3 centre = model_.coarse_lattice()(model_.layout.position(row));
        require_room(table, stencil.size() + imaginary.size() + weights.size());
        append(sources, table_sources);
        for (const StencilNumber& weight : weights) {
          const Site to = site_at(fine_field, centre + weight.offset, weight.source);
          if (has_real_part(weight))
            stencil.push_back({row.point, to.point, to.tile, weight.value.real()});
          if (weight.value.imag() != 0)
            imaginary.push_back({row.point, to.point, to.tile, conjugation * weight.value.imag()});
        }
      }
    }
    if (!model_.turned_coarsening)
      warn_if_restored(
          restore_constants(stencil, sources, model_.layout, model_.own_transfers.ratio),
          "the transfer misses the constants");
  }

  void read_transfers() {
    Transfers& transfers = model_.own_transfers;
    read_transfer("prolongation", transfers.prolongation, imaginary_.prolongation, -1);
    read_transfer("restriction", transfers.restriction, imaginary_.restriction, 1);
    for (int point = 0; model_.turned_coarsening && point < model_.layout.size(); ++point) {
      if (filtered(transfers.prolongation, [&](const Entry& entry) {
            return entry.row == point;
          }).empty())
        root_["coarsening"].fail(fmt::format(
            "with such a coarse lattice, each point of field '{}' needs a [[prolongation]]",
            model_.layout.field_of(point).name));
    }
  }

  void read_patches() {
    for (const auto& table : root_.list("patches")) {
      table.with_keys({"name", "members"});
      Patch patch;
      for (const auto& member : table["members"].list()) {
        member.with_keys({"field", "at"});
        const Site site =
            site_at(member["field"].choice(names_), point(member["at"], max_offset), member);
        if (std::count(patch.begin(), patch.end(), site) > 0) member.fail("is given twice");
        if (patch.size() == max_tile_points) too_many_points(member);
        patch.push_back(site);
      }
      if (patch.empty()) table.fail("a patch needs members");
      model_.patches[table["name"].text()].push_back(patch);
    }
  }

  const TomlValue& root_;
  ModelData& model_;
  std::vector<std::string> names_;
  ImaginaryParts imaginary_;
  std::set<std::string> typed_constants_;
  std::vector<TomlValue> tables_;  // the tables of numbers, indexed by `Provenance::table`
};

}  // namespace
}  // namespace lfakit::detail

lfakit::Model lfakit::parse_model(std::string_view text, const std::string& name,
                                  const ModelOptions& options) {
  auto model = std::make_shared<detail::ModelData>(detail::ModelData{name});
  model->source = detail::decode_text(text, name);
  detail::Reader(detail::TomlValue::parse(model->source, name), *model).read(options);
  return Model(model);
}
