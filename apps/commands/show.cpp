#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "apps/command.hpp"
#include "lfakit/analysis.hpp"
#include "lfakit/error.hpp"
#include "method/hierarchy.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

std::string tuple_text(std::span<const double> values) {
  return "(" + join(names_of(values, [](double x) { return fmt::format("{:.4g}", x + 0.0); })) +
         ")";
}

/// The entries of one row at one field, by their offset in cells.
using Drawing = std::map<Real3, double>;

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
        row.push_back(entry == drawing.end() ? " ." : fmt::format("{: .6g}", entry->second));
      }
    }
  }
  return aligned(table);
}

void add_stencils(Report& report, const std::string& key, const Level& level) {
  const Layout& layout = level.layout;
  const auto in_cells = [&](const Real3& tiles) {
    Real3 cells = to_real(layout.tile()) * tiles;
    for (double& x : cells) x = std::round(x * 1e12) / 1e12 + 0.0;
    return cells;
  };
  const auto list = [&](const Real3& x) {
    return std::vector(x.begin(), x.begin() + layout.dimension());
  };
  for (int point = 0; point < layout.size(); ++point) {
    std::map<int, Drawing> by_field;
    for (const Entry& entry : row_of(level.stencil, point)) {
      by_field[layout[entry.column].field]
              [in_cells(layout.position({entry.column, entry.offset}) - layout[point].position)] =
                  entry.value;
    }
    const auto at = list(in_cells(layout[point].position));
    for (const auto& [field, drawing] : by_field) {
      const std::string& row = layout.field_of(point).name;
      const std::string& column = layout.fields()[field].name;
      Json entries;
      for (const auto& [offset, value] : drawing)
        entries.push_back({{"offset", list(offset)}, {"value", value}});
      report.json[key].push_back(
          {{"row", row}, {"at", at}, {"column", column}, {"entries", entries}});
      report.text +=
          printable(fmt::format("row {} at {}, column {}", row, tuple_text(at), column)) + "\n" +
          drawn(drawing, layout.dimension()) + "\n";
    }
  }
}

void add_symbol(Report& report, const std::string& key, const std::string& title,
                const Symbol& symbol) {
  double largest = 0;
  for (const auto value : symbol.values) largest = std::max(largest, std::abs(value));
  const auto entry_text = [&](std::complex<double> z) {
    const bool real = std::abs(z.real()) > 1e-12 * largest;
    const bool imaginary = std::abs(z.imag()) > 1e-12 * largest;
    if (real && imaginary) return fmt::format("{: .4g}{:+.4g}i", z.real(), z.imag());
    return imaginary ? fmt::format("{: .4g}i", z.imag())
                     : fmt::format("{: .4g}", real ? z.real() : 0.0);
  };
  Json json{{"real", Json::array()}, {"imag", Json::array()}};
  Table table(symbol.size);
  for (int i = 0; i < symbol.size; ++i) {
    std::vector<double> real;
    std::vector<double> imaginary;
    for (const auto value : std::span(symbol.values).subspan(i * symbol.size, symbol.size)) {
      real.push_back(value.real());
      imaginary.push_back(value.imag());
      table[i].push_back(entry_text(value));
    }
    json["real"].push_back(real);
    json["imag"].push_back(imaginary);
  }
  report.json["symbols"][key] = json;
  constexpr int widest = 16;
  report.text +=
      fmt::format("{}, {} x {}{}\n", title, symbol.size, symbol.size,
                  symbol.size <= widest ? "\n" + aligned(table) : ": --json has its entries\n");
}

Model low_order_of(const Model& model) {
  auto data = std::make_shared<ModelData>(model.data());
  data->terms = std::exchange(data->low_order_terms, {});
  return Model(data);
}

void add_symbols(Report& report, const Setup& setup, const Weights& weights,
                 const std::vector<double>& theta) {
  const int cells = setup.mesh.cells;
  add_symbol(report, "operator", "Symbol of the operator at theta = " + tuple_text(theta),
             operator_symbol(setup.model, theta, cells));
  if (setup.model.data().has_low_order()) {
    add_symbol(report, "low_order", "Symbol of the low-order operator",
               operator_symbol(low_order_of(setup.model), theta, cells));
  }
  report.json["symbols"]["cycle"] = nullptr;
  try {
    if (std::all_of(theta.begin(), theta.end(), [](double x) { return x == 0; }))
      throw ComputationError("at zero it has only limits");
    add_symbol(report, "cycle", "Symbol of the cycle",
               cycle_symbol(setup.model, setup.cycle, weights, theta, cells));
  } catch (const ComputationError& error) {
    report.warnings.push_back(fmt::format("the cycle has no symbol here: {}", error.what()));
  }
}

Report run_show(const Arguments& arguments, const Environment& /*environment*/) {
  Setup setup = read_setup(arguments);
  const auto theta = arguments.find("theta");
  const auto chosen = setup.choose_weights();
  for (const std::string& flag : arguments.given()) {
    const std::array concern_model{"model", "dim", "degree", "const", "stretch",
                                   "from",  "n",   "output", "json",  "threads"};
    if (theta || std::count(concern_model.begin(), concern_model.end(), flag) > 0) continue;
    setup.warnings.push_back(
        fmt::format("--{} has no effect on the stencils; --theta shows the cycle's symbol", flag));
  }
  Table summary;
  Report report = start_report(setup, chosen.weights, chosen.source, summary);
  report.json.update(Json{{"n", setup.mesh.cells},
                          {"fields", setup.model.fields()},
                          {"stencils", nullptr},
                          {"low_order_stencils", nullptr},
                          {"theta", theta ? Json(theta->numbers()) : Json()},
                          {"symbols", nullptr}});
  if (!theta) summary.resize(1);
  summary.push_back({"fields", join(setup.model.fields())});
  summary.push_back(
      {"mesh size", fmt::format("h = 1/{}; positions and offsets are in cells", setup.mesh.cells)});

  const double h = mesh_size(setup.mesh.cells);
  add_stencils(report, "stencils", finest_level(setup.model, h));
  if (setup.model.data().has_low_order()) {
    report.text += "The low-order operator:\n\n";
    add_stencils(report, "low_order_stencils", finest_level(low_order_of(setup.model), h));
  }
  if (theta) {
    report.text.clear();
    add_symbols(report, setup, chosen.weights, theta->numbers());
  }
  if (const auto path = arguments.find("output"))
    report.text = printable("The model file is " + path->text()) + "\n\n";
  report.text.pop_back();
  report.text = aligned(summary) + "\n" + report.text;
  report.save = [model = setup.model](const std::string& path) {
    write_file(path, model.to_toml());
  };
  return report;
}

}  // namespace

Command show_command() {
  return {"show",
          "What are the stencils and the symbols?",
          "Prints the model's stencils or, with --theta, its symbols. --output writes the model as "
          "a model file, to edit or to keep.",
          {"show --model poisson --n 1", "show --model stokes-q2q1 --theta 0.5,0.25",
           "show --model stokes-mac --output mac.toml"},
          {"theta", "n", "output"},
          run_show};
}

}  // namespace lfakit::app
