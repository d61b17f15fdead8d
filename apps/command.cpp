#include "apps/command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "apps/flags.hpp"
#include "apps/output_paths.hpp"
#include "apps/saved.hpp"
#include "lfakit/runtime.hpp"
#include "support/files.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

bool takes(const Command& command, const std::string& flag) {
  const auto named = [&](const Flag& other) { return other.name == flag; };
  if (std::any_of(general_flags().flags.begin(), general_flags().flags.end(), named)) return true;
  if (std::none_of(command_flags().begin(), command_flags().end(), named))
    return command.takes_setup;
  return std::count(command.flags.begin(), command.flags.end(), flag) > 0;
}

/// Flags that scripts pass to every command are dropped with a warning; any other stray is an
/// error.
std::vector<std::string> drop_stray_flags(const Command& command, Arguments& arguments) {
  const std::set<std::string> harmless{"grid", "problem", "boundary", "n",
                                       "runs", "tol",     "rtol",     "seed"};
  std::vector<std::string> warnings;
  for (const std::string& flag : arguments.given()) {
    if (takes(command, flag)) continue;
    if (!harmless.contains(flag) || !command.takes_setup) {
      std::vector<std::string> others;
      for (const Command& other : commands()) {
        if (takes(other, flag)) others.push_back(other.name);
      }
      throw InputError(flag, fmt::format("does not apply to `{}`; it is a flag of {}", command.name,
                                         detail::join(others)));
    }
    warnings.push_back(fmt::format("--{} has no effect on `{}`", flag, command.name));
    arguments.drop(flag);
  }
  return warnings;
}

void write_files(const Report& report, const Command& command, const Arguments& arguments,
                 const Backend& backend) {
  const auto write = [&](const Value& path, const std::string& text) {
    if (backend.writes_files) detail::write_file(path.text(), text);
  };
  if (const auto path = arguments.find("csv")) write(*path, csv(report.table));
  if (!report.failure.empty()) return;
  if (const auto path = arguments.find("output"); path && command.output_is_file) {
    report.save ? report.save(path->text()) : write(*path, report.json_text());
  }
  if (const auto path = arguments.find("plot")) write(*path, report.plot());
  if (const auto path = arguments.find("method-output")) write(*path, report.method_file());
}

}  // namespace

const std::vector<Command>& commands() {
  static const std::vector<Command> all{analyze_command(), optimize_command(), validate_command(),
                                        tune_command(),    solve_command(),    sweep_command(),
                                        show_command(),    import_command(),   export_command(),
                                        models_command(),  reproduce_command()};
  return all;
}

const Command& command_named(const std::string& name) {
  for (const Command& command : commands()) {
    if (command.name == name) return command;
  }
  throw InputError(detail::unknown_choice(
      "command", name, detail::names_of(commands(), [](const Command& c) { return c.name; })));
}

Arguments only_setup_flags(Arguments arguments, const std::vector<std::string>& others) {
  const Command call{"", "", "", {}, others, nullptr};
  for (const std::string& flag : arguments.given()) {
    if (!takes(call, flag)) throw InputError(flag, "does not apply to this call");
  }
  return arguments;
}

std::string Report::json_text() const {
  Json whole = json;
  whole["warnings"] = flag_warnings;
  for (const std::string& warning : warnings) whole["warnings"].push_back(warning);
  return whole.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

Report run_command(const Command& command, Arguments arguments, const Environment& environment) {
  const auto strays = drop_stray_flags(command, arguments);
  if (const auto threads = arguments.find("threads")) set_threads(threads->integer());
  check_output_paths(command, arguments);
  const Watch watch(command.stops_by_itself ? std::function<bool()>() : environment.stop,
                    environment.progress);
  Report report = command.run(arguments, environment);
  report.flag_warnings.insert(report.flag_warnings.begin(), strays.begin(), strays.end());
  std::erase_if(report.warnings, [&](const std::string& warning) {
    return detail::contains(report.flag_warnings, warning);
  });
  write_files(report, command, arguments, environment.backend);
  return report;
}

Report start_report(const Setup& setup, const Weights& weights, const std::string& weights_source,
                    Table& summary) {
  Json parameters = Json::object();
  for (const std::string& name : in_level_order(weights)) parameters[name] = weights.at(name);
  const Cycle& cycle = setup.cycle;
  summary.push_back({"model", model_text(setup.model)});
  summary.push_back(
      {"cycle", fmt::format("{} --levels {}", cycle_flags(setup.model, cycle), cycle.levels)});
  summary.push_back(
      {"weights",
       weights.empty() ? "none" : fmt::format("{}  [{}]", weights_text(weights), weights_source)});
  Report report{.json = {{"schema", json_schema},
                         {"model", model_json(setup.model, cycle, setup.mesh)},
                         {"cycle", cycle_json(setup.model, cycle)},
                         {"parameters", parameters},
                         {"parameters_source", weights_source}},
                .flag_warnings = setup.warnings};
  if (setup.restart) report.json["restart"] = *setup.restart;
  if (!setup.matrices.is_null()) report.json["matrices"] = setup.matrices;
  return report;
}

}  // namespace lfakit::app
