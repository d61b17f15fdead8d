#include <fmt/core.h>

#include "apps/command.hpp"
#include "apps/saved.hpp"
#include "lfakit/error.hpp"
#include "method/relaxation_names.hpp"
#include "method/scheme.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

template <class Attempt>
bool is_accepted(const Attempt& attempt) {
  try {
    attempt();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

Report run_models(const Arguments& /*arguments*/, const Environment& /*environment*/) {
  Report report{
      {{"schema", json_schema}, {"model", nullptr}, {"cycle", nullptr}, {"parameters", nullptr}}};
  Table table{{"model", "dim", "relaxation", "what it is"}};
  for (const std::string& name : gallery::names()) {
    const Model model = load_model(name);
    const detail::ModelData& data = model.data();
    std::vector<int> dimensions{2, 3};
    if (is_accepted([&] { load_model(name, {.dimension = 1}); }))
      dimensions.insert(dimensions.begin(), 1);
    auto relaxations = detail::relaxation_names();
    std::erase_if(relaxations, [&](const std::string& relax) {
      return !is_accepted(
          [&] { detail::relaxation_period(detail::relaxation_named(relax), data); });
    });
    report.json["models"].push_back({{"name", name},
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
  report.text = aligned(table) + "\n" +
                wrapped("Relaxations: " + detail::join(detail::relaxation_names()), 0) + "\n";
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
