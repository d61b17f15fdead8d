// What a command is, and how one is run.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "apps/setup.hpp"
#include "lfakit/solver.hpp"
#include "report/json.hpp"
#include "report/settings.hpp"
#include "report/table.hpp"
#include "support/platform.hpp"

namespace lfakit::app {

/// The solver behind `solve` and `validate`. Under MPI every rank runs the command, and a Flow is
/// that rank's part.
struct Backend {
  std::function<Flow(const Model&, const Cycle&, const Weights&, const SolveOptions&)> solve =
      lfakit::solve;
  std::function<Measurement(const Model&, const Cycle&, const Weights&, const MeasureOptions&)>
      measure = lfakit::measure;
  std::string flow_suffix = ".vtu";
  std::function<void(const Flow&, const std::string&)> save_flow = write_vtu;
  /// All parts as one, for a plot; unset if there is only one.
  std::function<Flow(const Flow&)> whole_flow{};
  std::function<double()> peak_memory = detail::peak_memory;
  bool writes_files = true;
  bool solves_any_model = true;  ///< else only flows
};

/// What the program around the commands provides. All is optional.
struct Environment {
  std::string program = "lfakit";
  std::vector<std::string> offered{};  ///< commands; empty: all
  Backend backend{};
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

  std::shared_ptr<const Flow> flow{};
  std::function<std::string()> method_file{};  ///< for --method-output
  std::vector<double> solution{};              ///< of `solve`, unless it has a flow
  bool is_complex = false;                     ///< that has two parts for each unknown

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
Report run_command(const Command& command, Arguments arguments,
                   const Environment& environment = {});
const Command& command_named(const std::string& name);

/// The arguments, after checking that they are those of a model, a cycle and weights, or `others`.
Arguments only_setup_flags(Arguments arguments, const std::vector<std::string>& others);

/// A report with the keys that all commands share, and the lines for the model and the cycle.
Report start_report(const Setup& setup, const Weights& weights, const std::string& weights_source,
                    Table& summary);

Command analyze_command();
Command optimize_command();
Command validate_command();
Command tune_command();
Command solve_command();
Command sweep_command();
Command show_command();
Command import_command();
Command export_command();
Command models_command();
Command reproduce_command();

}  // namespace lfakit::app
