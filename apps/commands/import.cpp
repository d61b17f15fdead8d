#include "lfakit/import.hpp"

#include <fmt/format.h>
#include <functional>
#include "apps/command.hpp"
#include "apps/commands/import.hpp"
#include "apps/saved.hpp"
#include "lfakit/error.hpp"
#include "report/models.hpp"
#include "report/settings.hpp"
#include "support/files.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

/// Each is VALUE, under the name "", or NAME=VALUE.
template <class Convert>
auto by_name(const std::vector<Value>& values, Convert convert) {
  std::map<std::string, std::decay_t<std::invoke_result_t<Convert, const Value&>>> all;
  for (const Value& value : values) {
    const auto [name, own] = value.text().find('=') == std::string::npos
                                 ? std::pair(std::string(), value)
                                 : value.named("NAME=VALUE");
    if (!all.emplace(name, std::invoke(convert, own)).second)
      value.fail("is given twice" + (name.empty() ? "" : " for " + name));
  }
  return all;
}

SystemFiles files_of(const Arguments& arguments) {
  const auto path = [&](const char* flag) {
    return arguments.has(flag) ? arguments.all(flag).front().text() : "";
  };
  if (!arguments.has("matrix"))
    throw InputError("matrix", "is needed; `lfakit import --help` has an example");
  if (!arguments.has("coordinates") && !arguments.has("shape"))
    throw InputError("coordinates", "is needed, or --shape; `lfakit import --help` has an example");
  const auto prolongations = arguments.all("prolongation");
  if (prolongations.size() > 2)
    prolongations[2].fail("an import reads two at most, the finest first");
  return {path("matrix"),
          path("coordinates"),
          path("fields"),
          path("prolongation"),
          path("coarse-coordinates"),
          path("coarse-fields"),
          prolongations.size() > 1 ? prolongations[1].text() : ""};
}

/// The command that would catch a wrong import.
std::string check_command(const Arguments& arguments, const std::string& model) {
  std::string text = "lfakit validate --model " + shell_word(model);
  for (const std::string flag : {"matrix", "prolongation", "fields"}) {
    if (!arguments.has(flag) && flag == "fields") continue;
    text += " --" + flag + (arguments.has(flag) ? "" : " YOURS.mtx");
    for (const Value& path : arguments.all(flag)) text += " " + shell_word(path.text());
  }
  return text;
}

Report run_import(const Arguments& arguments, const Environment& /*environment*/) {
  const auto output = arguments.find("output");
  AssembledSystem system = load_system(files_of(arguments));
  read_import_flags(arguments, system);
  const Model model = import_model(system, output ? output->text() : "imported");
  const std::string check = check_command(arguments, output ? output->text() : "MODEL.toml");
  Report report{{{"schema", json_schema},
                 {"model", model_json(model, {}, {.cells = 1})},
                 {"cycle", nullptr},
                 {"parameters", nullptr},
                 {"assumptions", assumptions_json(model)},
                 {"check", check}}};
  report.text = !output ? model.source()
                        : fmt::format(
                              "{}\n{}\nThe model file is {}\nTo check it against these matrices, "
                              "add your cycle's flags to:\n  {}\n",
                              aligned(field_table(model)), aligned(assumption_table(model)),
                              printable(output->text()), printable(check));
  report.warnings = model.warnings();
  detail::append(report.warnings, guess_warnings(model));
  report.save = [=](const std::string& path) { detail::write_file(path, model.source()); };
  return report;
}

}  // namespace

void read_import_flags(const Arguments& arguments, AssembledSystem& system) {
  if (const auto value = arguments.find("cell-size")) system.cell_size = value->numbers();
  if (const auto value = arguments.find("shape")) system.shape = value->integers();
  if (const auto value = arguments.find("interpolation")) system.interpolation = value->text();
  if (const auto value = arguments.find("centred")) system.centred = value->text();
  for (const Value& name : arguments.all("constraint")) system.constraints.push_back(name.text());
  system.walls = by_name(arguments.all("wall"), &Value::text);
  system.orders = by_name(arguments.all("operator-order"), &Value::integer);
}

Command import_command() {
  return {
      .name = "import",
      .question = "Make a model from an assembled matrix",
      .details =
          "Recovers the periodic stencil from a matrix that was assembled on a uniform mesh, and "
          "writes it as a model file: to --output, or else to the standard output. It says what it "
          "assumed, and warns of each guess. If the interior is not periodic, it says where.",
      .examples =
          {"import --matrix K.mtx --coordinates points.txt --fields fields.txt --output mine.toml",
           "import --matrix K.mtx --shape 31,31 --prolongation P.mtx --operator-order 2"},
      .flags = {"matrix", "coordinates", "shape", "fields", "prolongation", "coarse-coordinates",
                "coarse-fields", "cell-size", "interpolation", "centred", "constraint", "wall",
                "operator-order", "output"},
      .run = run_import,
      .takes_setup = false};
}

}  // namespace lfakit::app
