#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <tuple>

#include <utility>
#include "model/files/model_file.hpp"
#include "model/files/toml_text.hpp"
#include "model/stencil/complex_form.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

class Writer : private TomlWriter {
 public:
  Writer(const ModelData& model, Numbers numbers)
      : model_(model), layout_(model.layout), numbers_(numbers) {}

  std::string write(const ImaginaryParts& imaginary) {
    write_header();
    write_assumptions();
    write_sweep();
    for (const Field& field : layout_.fields()) write_field(field);
    write_operator("", model_.terms);
    write_operator("low_order.", model_.low_order_terms);
    write_transfer("prolongation", model_.own_transfers.prolongation);
    write_transfer("restriction", model_.own_transfers.restriction);
    is_imaginary_ = true;
    write_operator("", imaginary.terms);
    write_operator("low_order.", imaginary.low_order_terms);
    Stencil prolongation = imaginary.prolongation;
    for (Entry& entry : prolongation) entry.value = -entry.value;
    write_transfer("prolongation", prolongation);
    write_transfer("restriction", imaginary.restriction);
    for (const auto& [name, patches] : model_.patches) {
      for (const Patch& patch : patches) write_patch(name, patch);
    }
    return text_;
  }

 private:
  template <class T>
  [[nodiscard]] std::string axes(const std::array<T, 3>& values) const {
    return toml_list(std::span(values).first(model_.dimension()));
  }

  [[nodiscard]] std::string name_of(int field) const {
    return toml_string(layout_.fields()[field].name);
  }
  [[nodiscard]] std::string number(double value) const {
    const std::string text = fmt::format("{}", value);
    if (is_imaginary_ && value != 0) return toml_string(text + "*i");
    return numbers_ == Numbers::quoted ? toml_string(text) : text;
  }
  void write_header() {
    for (const auto& [name, value] : model_.options.constants) {
      text_ += fmt::format("# The entries are those for {} = {}.\n", name, value);
    }
    key("format", std::to_string(model_file_format));
    if (!model_.description.empty()) key("description", toml_string(model_.description));
    key("dimension", std::to_string(model_.dimension()));
    key("weak_form", model_.weak_form ? "true" : "false");
    if (model_.period != ones) key("period", axes(model_.period));
    if (model_.stretch != Real3{1, 1, 1}) key("stretch", axes(model_.stretch));
    if (const auto& basis = model_.turned_coarsening)
      key("coarsening", "[" +
                            join(names_of(std::span(basis->vectors).first(model_.dimension()),
                                          [&](const Real3& x) { return axes(x); })) +
                            "]");
    else if (model_.own_transfers.ratio != ones)
      key("coarsening", axes(model_.own_transfers.ratio));
    text_ += "\n[defaults]\n";
    key("relax", toml_string(model_.default_relaxation));
    key("coarse", toml_string(coarse_operator_names[static_cast<int>(model_.default_coarse)]));
    if (model_.has_published_weights) key("published_weights", "true");
  }

  void write_assumptions() {
    for (const bool guessed : {false, true}) {
      std::string heading = guessed ? "\n[guessed]\n" : "\n[assumed]\n";
      for (const Assumption& assumption : model_.assumptions) {
        if (assumption.is_guess != guessed) continue;
        text_ += std::exchange(heading, "");
        key(assumption.topic, toml_string(assumption.text));
      }
    }
  }

  void write_sweep() {
    const SweepOrder& sweep = model_.sweep;
    if (sweep == SweepOrder()) return;
    text_ += "\n[sweep]\n";
    key("axes", "[" + join(names_of(axis_names_of(sweep, model_.dimension()), toml_string)) + "]");
    key("by", toml_string(sweep.by_cells ? "cell" : "point"));
    if (!sweep.places.empty())
      key("places",
          "[" + join(names_of(sweep.places, [&](const Real3& x) { return axes(x); })) + "]");
    if (sweep.stages.empty()) return;
    key("stages", toml_list(sweep.stages));
    key("turns", toml_list(sweep.turns));
  }

  void write_field(const Field& field) {
    table("fields");
    key("name", toml_string(field.name));
    key("positions",
        "[" + join(names_of(field.positions, [&](const Real3& x) { return axes(x); })) + "]");
    key("interpolation", toml_string(interpolation_names[static_cast<int>(field.prolongation)]));
    if (field.restriction != field.prolongation) {
      key("restriction", toml_string(interpolation_names[static_cast<int>(field.restriction)]));
    }
    if (field.diagonal != ones) key("diagonal", axes(field.diagonal));
    key("wall", toml_string(wall_names[static_cast<int>(field.wall)]));
    if (field.constraint) key("constraint", "true");
  }

  void write_block(const std::string& name, int row, int column, const Index3& order) {
    table(name);
    key("row", name_of(row));
    key("column", name_of(column));
    key("order",
        model_.orders_per_axis ? axes(order) : std::to_string(order[0] + order[1] + order[2]));
  }

  void write_entries(const Stencil& entries, const Real3& centre) {
    key("entries", names_of(entries, [&](const Entry& entry) {
          const Real3 offset = layout_.position({entry.column, entry.offset}) - centre;
          return fmt::format("{{ offset = {}, value = {} }}", axes(offset), number(entry.value));
        }));
  }

  void write_matrix(int row_field, int column_field, const std::vector<Term>& terms) {
    const auto rows = layout_.sites_within(row_field, {}, {1, 1, 1});
    const auto columns = layout_.sites_within(column_field, {}, {1, 1, 1});
    const auto index = [](const std::vector<Site>& sites, const Site& site) {
      return std::find(sites.begin(), sites.end(), site) - sites.begin();
    };
    std::vector matrix(rows.size(), std::vector<double>(columns.size()));
    for (const Term& term : terms) {
      matrix[index(rows, {term.entry.row, Index3{} - *term.owner})][index(
          columns, {term.entry.column, term.entry.offset - *term.owner})] += term.entry.value;
    }
    key("matrix", names_of(matrix, [&](const auto& line) {
          return "[" + join(names_of(line, [&](double x) { return number(x); })) + "]";
        }));
  }

  void write_operator(const std::string& prefix, const std::vector<Term>& terms) {
    // (row point or field, column field, order, cell in the period)
    using Key = std::tuple<int, int, Index3, Index3>;
    std::map<Key, Stencil> stencils;
    std::map<Key, std::vector<Term>> cells;
    for (const Term& term : terms) {
      const int column = layout_[term.entry.column].field;
      if (term.owner) {
        const Index3 cell = floor_mod(term.at + *term.owner, model_.period);
        cells[{layout_[term.entry.row].field, column, term.order, cell}].push_back(term);
      } else {
        stencils[{term.entry.row, column, term.order, term.at}].push_back(term.entry);
      }
    }
    for (const auto& [block, entries] : stencils) {
      const auto& [row, column, order, at] = block;
      write_block(prefix + "stencils", layout_[row].field, column, order);
      key("at", axes(layout_.position({row, at})));
      write_entries(entries, layout_[row].position);
    }
    for (const auto& [block, entries] : cells) {
      const auto& [row, column, order, at] = block;
      write_block(prefix + "cells", row, column, order);
      if (model_.period != ones) key("at", axes(at));
      write_matrix(row, column, entries);
    }
  }

  void write_transfer(const std::string& name, const Stencil& stencil) {
    std::map<std::pair<int, int>, Stencil> rows;  // by coarse point and fine field
    for (const Entry& entry : stencil)
      rows[{entry.row, layout_[entry.column].field}].push_back(entry);
    for (const auto& [place, row] : rows) {
      const Layout::Point& coarse = layout_[place.first];
      table(name);
      key("field", name_of(coarse.field));
      if (place.second != coarse.field) key("fine_field", name_of(place.second));
      key("at", axes(coarse.position));
      write_entries(row, model_.coarse_lattice()(coarse.position));
    }
  }

  void write_patch(const std::string& name, const Patch& patch) {
    table("patches");
    key("name", toml_string(name));
    key("members", names_of(patch, [&](const Site& site) {
          return fmt::format("{{ field = {}, at = {} }}", name_of(layout_[site.point].field),
                             axes(layout_.position(site)));
        }));
  }

  const ModelData& model_;
  const Layout& layout_;
  Numbers numbers_;
  bool is_imaginary_ = false;
};

}  // namespace

std::vector<std::string> axis_names_of(const SweepOrder& sweep, int dimension) {
  std::vector<std::string> names(dimension);
  for (int turn = 0; turn < dimension; ++turn)
    names[turn] = sweep_axis_names[sweep.axes[turn] + (sweep.signs[turn] > 0 ? 0 : 3)];
  return names;
}

std::string write_model_file(const ModelData& model, Numbers numbers) {
  const auto [real, imaginary] = split_parts(model);
  return Writer(real, numbers).write(imaginary);
}

}  // namespace lfakit::detail
