#include "lfakit/import.hpp"

#include "apps/command.hpp"
#include "apps/saved.hpp"
#include "lfakit/error.hpp"
#include "report/models.hpp"
#include "report/settings.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

std::string required_path(const Arguments& arguments, const std::string& flag) {
  const auto path = arguments.find(flag);
  if (!path) throw InputError(flag, "is needed; `lfakit import --help` has an example");
  return path->text();
}

AssembledSystem read_system(const Arguments& arguments) {
  SystemFiles files{required_path(arguments, "matrix"), required_path(arguments, "coordinates")};
  if (const auto path = arguments.find("fields")) files.fields = path->text();
  if (const auto path = arguments.find("prolongation")) files.prolongation = path->text();
  AssembledSystem system = load_system(files);
  if (const auto size = arguments.find("cell-size")) system.cell_size = size->numbers();
  return system;
}

Report run_import(const Arguments& arguments, const Environment& /*environment*/) {
  const auto output = arguments.find("output");
  const Model model = import_model(read_system(arguments), output ? output->text() : "imported");
  Report report{{{"schema", json_schema},
                 {"model", model_json(model, {}, {.cells = 1})},
                 {"cycle", nullptr},
                 {"parameters", nullptr}}};
  report.text = output ? aligned(field_table(model)) + "\n" +
                             printable("The model file is " + output->text()) + "\n"
                       : model.source();
  report.warnings = model.warnings();
  report.save = [=](const std::string& path) { detail::write_file(path, model.source()); };
  return report;
}

}  // namespace

Command import_command() {
  return {
      .name = "import",
      .question = "Make a model from an assembled matrix",
      .details =
          "Recovers the periodic stencil from a matrix that was assembled on a uniform mesh of a "
          "box, and writes it as a model "
          "file: to --output, or else to the standard output. If the interior is not periodic, it "
          "says where.",
      .examples =
          {"import --matrix K.mtx --coordinates points.txt --fields fields.txt --output mine.toml"},
      .flags = {"matrix", "coordinates", "fields", "prolongation", "cell-size", "output"},
      .run = run_import,
      .takes_setup = false};
}

}  // namespace lfakit::app
