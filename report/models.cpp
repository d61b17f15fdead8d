#include "report/models.hpp"

#include <fmt/format.h>
#include <cmath>
#include <complex>
#include <map>
#include "lfakit/error.hpp"
#include "method/hierarchy.hpp"
#include "method/shorthand.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

template <class Attempt>
bool is_accepted(const Attempt& attempt) {
  try {
    attempt();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

/// The entries of one row at one field, by their offset in cells.
using Drawing = std::map<Real3, std::complex<double>>;

/// As on paper: north up, one plane after another.
std::string drawn(const Drawing& drawing, int dimension) {
  std::array<std::map<double, int>, 3> places;
  for (const auto& [offset, value] : drawing) {
    for (int axis = 0; axis < 3; ++axis) places[axis][offset[axis]];
  }
  Table table;
  for (auto z = places[2].rbegin(); z != places[2].rend(); ++z) {
    Row& header =
        table.emplace_back(Row{dimension == 3 ? fmt::format("  z={:+.4g}", z->first) : ""});
    for (const auto& x : places[0]) header.push_back(fmt::format("x={:+.4g}", x.first));
    for (auto y = places[1].rbegin(); y != places[1].rend(); ++y) {
      Row& row = table.emplace_back(Row{dimension > 1 ? fmt::format("  y={:+.4g}", y->first) : ""});
      for (const auto& x : places[0]) {
        const auto entry = drawing.find({x.first, y->first, z->first});
        row.push_back(entry == drawing.end() ? " ." : fmt::format("{: .6g}", entry->second.real()));
        if (entry != drawing.end() && entry->second.imag() != 0)
          row.back() += fmt::format("{:+.6g}i", entry->second.imag());
      }
    }
  }
  return aligned(table);
}

}  // namespace

std::string tuple_text(std::span<const double> values) {
  return "(" + join(names_of(values, [](double x) { return fmt::format("{:.4g}", x + 0.0); })) +
         ")";
}

Listing gallery_listing() {
  Listing list;
  Table table{{"model", "dim", "relaxation", "what it is"}};
  for (const std::string& name : gallery::names()) {
    const Model model = load_model(name);
    const detail::ModelData& data = model.data();
    std::vector<int> dimensions{2, 3};
    if (is_accepted([&] { load_model(name, {.dimension = 1}); }))
      dimensions.insert(dimensions.begin(), 1);
    auto relaxations = detail::relaxation_names();
    std::erase_if(relaxations, [&](const std::string& relax) {
      return !is_accepted([&] { detail::resolve_cycle(model, {.relax = relax}); });
    });
    list.json.push_back({{"name", name},
                         {"description", data.description},
                         {"dimensions", dimensions},
                         {"fields", model.fields()},
                         {"constants", model.constants()},
                         {"degree", or_null(data.options.degree)},
                         {"relax", data.default_relaxation},
                         {"relaxations", relaxations}});
    table.push_back(
        {name, fmt::format("{}-3", dimensions.front()), data.default_relaxation, data.description});
    auto options = detail::names_of(model.constants(), [](const auto& c) {
      return fmt::format("--const {}={}", c.first, c.second);
    });
    if (data.options.degree) options.push_back(fmt::format("--degree {}", *data.options.degree));
    if (!options.empty()) table.push_back({"", "", "", "  " + detail::join(options, " ")});
  }
  list.text = aligned(table) + "\n" +
              wrapped("Relaxations: " + detail::join(detail::relaxation_names()), 0) + "\n";
  return list;
}

Listing stencil_listing(const Model& model, int size) {
  const LevelOperator level = finest_level(model, mesh_size(size));
  Listing listing;
  const Layout& layout = level.layout;
  const auto in_cells = [&](const Real3& tiles) {
    Real3 cells = to_real(layout.tile()) * tiles;
    for (double& x : cells) x = std::round(x * 1e12) / 1e12 + 0.0;
    return cells;
  };
  const auto list = [&](const Real3& x) {
    return std::vector(x.begin(), x.begin() + layout.dimension());
  };
  for (int point = 0; point < layout.size(); point += layout.parts()) {
    std::map<int, Drawing> by_field;
    for (const Entry& entry : row_of(level.stencil, point)) {
      by_field[layout[entry.column].field]
              [in_cells(layout.position({entry.column, entry.offset}) - layout[point].position)] +=
          entry.column % layout.parts() == 0 ? entry.value : std::complex(0.0, -entry.value);
    }
    const auto at = list(in_cells(layout[point].position));
    for (const auto& [field, drawing] : by_field) {
      const std::string& row = layout.field_of(point).name;
      const std::string& column = layout.fields()[field].name;
      Json entries;
      for (const auto& [offset, value] : drawing) {
        entries.push_back({{"offset", list(offset)}, {"value", value.real()}});
        if (layout.parts() == 2) entries.back()["imag"] = value.imag();
      }
      listing.json.push_back({{"row", row}, {"at", at}, {"column", column}, {"entries", entries}});
      listing.text +=
          printable(fmt::format("row {} at {}, column {}", row, tuple_text(at), column)) + "\n" +
          drawn(drawing, layout.dimension()) + "\n";
    }
  }
  return listing;
}

Table field_table(const Model& model) {
  Table table{{"field", "points in a cell", ""}};
  for (const auto& field : model.data().layout.fields()) {
    table.push_back({field.name, std::to_string(field.positions.size()),
                     field.constraint ? "a constraint" : ""});
  }
  return table;
}

Json assumptions_json(const Model& model) {
  Json json = Json::array();
  for (const auto& [topic, text, is_guess] : model.assumptions())
    json.push_back({{"topic", topic}, {"text", text}, {"guessed", is_guess}});
  return json;
}

Table assumption_table(const Model& model) {
  Table table;
  for (const auto& [topic, text, is_guess] : model.assumptions())
    table.push_back({topic + (is_guess ? " (guessed)" : ""), text});
  return table;
}

std::vector<std::string> guess_warnings(const Model& model) {
  std::vector<std::string> warnings;
  for (const Assumption& assumption : model.assumptions()) {
    if (assumption.is_guess) warnings.push_back(guess_warning(assumption));
  }
  return warnings;
}

std::optional<Model> low_order_of(const Model& model) {
  if (!model.data().has_low_order()) return {};
  auto data = std::make_shared<ModelData>(model.data());
  data->terms = std::exchange(data->low_order_terms, {});
  return Model(data);
}

}  // namespace lfakit::app
