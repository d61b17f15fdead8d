#include "apps/program.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>

#include "apps/flags.hpp"
#include "lfa/support/parallel.hpp"
#include "lfakit/runtime.hpp"

namespace lfakit::app {
namespace {

std::string overview() {
  Table table;
  for (const Command& command : commands())
    table.push_back({"  " + command.name, command.question});
  return fmt::format(
      "lfakit {}: local Fourier analysis of multigrid\n\nUsage: lfakit COMMAND [FLAGS]\n\n{}\n"
      "`lfakit COMMAND --help` lists its flags, with examples. To begin:\n  lfakit {}\n",
      version(), aligned(table), commands().front().examples.front());
}

std::string help_of(const Command& command) {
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
      fmt::format("lfakit {}: {}\n\nUsage: lfakit {} [FLAGS]\n\n{}\n\nExamples:\n", command.name,
                  command.question, command.name, wrapped(command.details, 0));
  for (const std::string& example : command.examples) text += "  lfakit " + example + "\n";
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
    out << "lfakit " << version() << '\n';
    return 0;
  }
  if (words.size() == 2 && words[0] == "help") words = {words[1], "--help"};
  if (words.empty() || words[0] == "help" || words[0] == "--help" || words[0] == "-h") {
    (words.empty() ? errors : out) << overview();
    return words.empty() ? 2 : 0;
  }
  const Command& command = command_named(words[0]);
  if (has("--help") || has("-h")) {
    out << help_of(command);
    return 0;
  }
  const Report report = run_command(command, {words.begin() + 1, words.end()}, environment);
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
  } catch (const detail::Stopped& error) {
    return fail(130, error.what());
  } catch (const std::bad_alloc&) {
    return fail(1, "out of memory; use a smaller mesh or fewer levels");
  } catch (const std::exception& error) {
    return fail(1, error.what());
  }
}

}  // namespace lfakit::app
