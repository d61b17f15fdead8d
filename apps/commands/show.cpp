#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "apps/command.hpp"
#include "lfakit/analysis.hpp"
#include "lfakit/error.hpp"
#include "report/models.hpp"
#include "support/files.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

void add_stencils(Report& report, const std::string& key, const Model& model, int cells) {
  const Listing list = stencil_listing(model, cells);
  report.json[key] = list.json;
  report.text += list.text;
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

void add_symbols(Report& report, const Setup& setup, const Weights& weights,
                 const std::vector<double>& theta) {
  const int cells = setup.mesh.cells;
  add_symbol(report, "operator", "Symbol of the operator at theta = " + tuple_text(theta),
             operator_symbol(setup.model, theta, cells));
  if (const auto low_order = low_order_of(setup.model)) {
    add_symbol(report, "low_order", "Symbol of the low-order operator",
               operator_symbol(*low_order, theta, cells));
  }
  report.json["symbols"]["cycle"] = nullptr;
  try {
    if (std::all_of(theta.begin(), theta.end(), [](double x) { return x == 0; }))
      throw ComputationError("at zero it has only limits");
    const Symbol symbol = cycle_symbol(setup.model, setup.cycle, weights, theta, cells);
    add_symbol(report, "cycle", "Symbol of the cycle", symbol);
    const double radius = spectral_radius(symbol);
    report.json["rho_at_theta"] = radius;
    report.text += fmt::format("Its spectral radius is {:.6g}\n\n", radius);
  } catch (const ComputationError& error) {
    report.warnings.push_back(fmt::format("the cycle has no symbol here: {}", error.what()));
  }
}

Report run_show(const Arguments& arguments, const Environment& /*environment*/) {
  Setup setup = read_setup(arguments);
  const auto theta = arguments.find("theta");
  const auto method_path = arguments.find("method-output");
  const auto chosen = setup.choose_weights();
  for (const std::string& flag : arguments.given()) {
    const std::array concern_model{"model", "dim", "degree", "const", "stretch",
                                   "from",  "n",   "output", "json",  "threads"};
    if (theta || method_path || std::count(concern_model.begin(), concern_model.end(), flag) > 0)
      continue;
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
  if (!theta && !method_path) summary.resize(1);
  summary.push_back({"fields", join(setup.model.fields())});
  summary.push_back(
      {"mesh size", fmt::format("h = 1/{}; positions and offsets are in cells", setup.mesh.cells)});

  report.json["assumptions"] = assumptions_json(setup.model);
  append(summary, assumption_table(setup.model));
  add_stencils(report, "stencils", setup.model, setup.mesh.cells);
  if (const auto low_order = low_order_of(setup.model)) {
    report.text += "The low-order operator:\n\n";
    add_stencils(report, "low_order_stencils", *low_order, setup.mesh.cells);
  }
  if (theta) {
    report.text.clear();
    add_symbols(report, setup, chosen.weights, theta->numbers());
  }
  if (arguments.has("output") || method_path) report.text = "\n";
  if (method_path)
    report.text.insert(0, printable("The method file is " + method_path->text()) + "\n");
  if (const auto path = arguments.find("output"))
    report.text.insert(0, printable("The model file is " + path->text()) + "\n");
  report.method_file = [=] { return method_file(setup.model, setup.cycle, chosen.weights); };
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
          "a model file, and --method-output the cycle as a method file, to edit or to keep.",
          {"show --model poisson --n 1", "show --model stokes-q2q1 --theta 0.5,0.25",
           "show --model stokes-mac --output mac.toml",
           "show --relax vanka --gamma 2 --method-output paper.toml"},
          {"theta", "n", "output", "method-output"},
          run_show};
}

}  // namespace lfakit::app
