
#include "report/models.hpp"
#include "apps/command.hpp"
#include "apps/saved.hpp"

namespace lfakit::app {
namespace {

Report run_models(const Arguments& /*arguments*/, const Environment& /*environment*/) {
  Report report{
      {{"schema", json_schema}, {"model", nullptr}, {"cycle", nullptr}, {"parameters", nullptr}}};
  const Listing list = gallery_listing();
  report.json["models"] = list.json;
  report.text = list.text;
  return report;
}

}  // namespace

Command models_command() {
  return {.name = "models",
          .question = "What is built in?",
          .details =
              "Lists the models of the gallery, with their defaults. --model also takes the path "
              "of a model file.",
          .examples = {"models", "models --json"},
          .flags = {},
          .run = run_models,
          .takes_setup = false};
}

}  // namespace lfakit::app
