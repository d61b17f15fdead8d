#include "apps/program.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <iostream>

#include "apps/flags.hpp"
#include "apps/terminal.hpp"
#include "lfakit/error.hpp"
#include "lfakit/runtime.hpp"

namespace lfakit::app {
namespace {

bool offers(const Environment& environment, const Command& command) {
  const auto& offered = environment.offered;
  return offered.empty() || std::count(offered.begin(), offered.end(), command.name) > 0;
}

std::string overview(const Environment& environment) {
  Table table;
  std::string example;
  for (const Command& command : commands()) {
    if (!offers(environment, command)) continue;
    table.push_back({"  " + command.name, command.question});
    if (example.empty()) example = command.examples.front();
  }
  return fmt::format(
      "{0} {1}: local Fourier analysis of multigrid\n\nUsage: {0} COMMAND [FLAGS]\n\n{2}\n"
      "`{0} COMMAND --help` lists its flags, with examples. To begin:\n  {0} {3}\n",
      environment.program, version(), aligned(table), example);
}

std::string help_of(const Command& command, const Environment& environment) {
  FlagGroup own{"Flags", {}};
  for (const std::string& name : command.flags) {
    own.flags.push_back(*std::find_if(command_flags().begin(), command_flags().end(),
                                      [&](const Flag& flag) { return flag.name == name; }));
  }
  std::vector<FlagGroup> groups{own};
  if (command.takes_setup) groups.insert(groups.end(), setup_flags().begin(), setup_flags().end());
  groups.push_back(general_flags());

  constexpr std::size_t indent = 35;
  std::string text =
      fmt::format("{0} {1}: {2}\n\nUsage: {0} {1} [FLAGS]\n\n{3}\n\nExamples:\n",
                  environment.program, command.name, command.question, wrapped(command.details, 0));
  for (const std::string& example : command.examples)
    text += "  " + environment.program + " " + example + "\n";
  text = detail::replace_all(text, ".vtu", environment.backend.flow_suffix);
  for (const FlagGroup& group : groups) {
    if (!group.flags.empty()) text += "\n" + group.title + ":\n";
    for (const Flag& flag : group.flags) {
      text += fmt::format("{:<{}}{}\n", fmt::format("  --{} {}", flag.name, flag.value), indent,
                          wrapped(flag.help, indent));
    }
  }
  return text;
}

int run(std::vector<std::string> words, std::ostream& out, std::ostream& errors,
        const Environment& environment) {
  const auto has = [&](const char* word) {
    return std::count(words.begin(), words.end(), word) > 0;
  };
  if (words.size() == 1 && has("--version")) {
    out << environment.program << ' ' << version() << '\n';
    return 0;
  }
  if (words.size() == 2 && words[0] == "help") words = {words[1], "--help"};
  if (words.empty() || words[0] == "help" || words[0] == "--help" || words[0] == "-h") {
    (words.empty() ? errors : out) << overview(environment);
    return words.empty() ? 2 : 0;
  }
  const Command& command = command_named(words[0]);
  if (!offers(environment, command)) {
    throw InputError(fmt::format("{} offers {}; for `{}`, use lfakit", environment.program,
                                 detail::join(environment.offered, " and "), command.name));
  }
  if (has("--help") || has("-h")) {
    out << help_of(command, environment);
    return 0;
  }
  const Report report =
      run_command(command, Arguments({words.begin() + 1, words.end()}), environment);
  if (environment.progress) environment.progress("");
  out << (has("--json") ? report.json_text() : report.text) << std::flush;
  const auto warn = [&](const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings)
      errors << "lfakit: warning: " << printable(warning) << '\n';
  };
  warn(report.flag_warnings);
  if (!has("--json")) warn(report.warnings);
  if (!out) throw ComputationError("cannot write to the standard output");
  if (!report.failure.empty()) throw ComputationError(report.failure);
  return 0;
}

}  // namespace

int run_program(const std::vector<std::string>& words, std::ostream& out, std::ostream& errors,
                const Environment& environment) {
  const auto fail = [&](int status, const std::string& message) {
    if (environment.progress) environment.progress("");
    errors << "lfakit: " << printable(message) << '\n';
    return status;
  };
  try {
    return run(words, out, errors, environment);
  } catch (const InputError& error) {
    return fail(2, (error.option().empty() ? "" : "--") + std::string(error.what()));
  } catch (const Interrupted& error) {
    return fail(130, error.what());
  } catch (const std::bad_alloc&) {
    return fail(1, "out of memory; use a smaller mesh or fewer levels");
  } catch (const std::exception& error) {
    return fail(1, error.what());
  }
}

int run_in_terminal(const std::vector<std::string>& words) {
  std::signal(SIGXFSZ, SIG_IGN);  // a full quota is then a write error, and the draft is removed
  Terminal terminal;
  return run_program(words, std::cout, std::cerr, terminal.environment());
}

}  // namespace lfakit::app
