// What a command is, and how one is run.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "apps/output/json.hpp"
#include "apps/output/table.hpp"
#include "apps/setup.hpp"
#include "lfakit/solver.hpp"

namespace lfakit::app {

/// What the program around the commands provides. All is optional.
struct Environment {
  std::function<void(const std::string&)> progress{};
  std::function<bool()> stop{};
};

struct Report {
  Json json{};
  std::string text{};
  std::vector<std::string> flag_warnings{};  ///< about the request
  std::vector<std::string> warnings{};       ///< about the result
  std::string failure{};                     ///< why there is no answer, if there is none
  Table table{};                             ///< for --csv
  std::function<std::string()> plot{};       ///< SVG
  std::function<void(const std::string& path)> save{};  ///< for --output; unset saves the JSON

  /// The JSON as text, with all warnings.
  [[nodiscard]] std::string json_text() const;
};

struct Command {
  std::string name;
  std::string question;
  std::string details;  ///< for --help
  std::vector<std::string> examples;
  std::vector<std::string> flags;  ///< of `command_flags`
  Report (*run)(const Arguments&, const Environment&);
  bool takes_setup = true;
  bool stops_by_itself = false;  ///< with the best result so far
  bool output_is_file = true;    ///< else the command itself sees to --output
};

const std::vector<Command>& commands();

/// Checks the flags and the output paths, runs the command, and writes its files.
Report run_command(const Command& command, const std::vector<std::string>& words,
                   const Environment& environment = {});
const Command& command_named(const std::string& name);

/// A report with the keys that all commands share, and the lines for the model and the cycle.
Report start_report(const Setup& setup, const Weights& weights, const std::string& weights_source,
                    Table& summary);

/// "stokes, 2D: vanka (1,1,2), 2 levels"
std::string title_of(const Setup& setup);

Command analyze_command();
Command optimize_command();
Command validate_command();
Command tune_command();
Command solve_command();
Command sweep_command();
Command show_command();
Command models_command();
Command reproduce_command();

}  // namespace lfakit::app
