// The model, cycle, weights and mesh of a command: from its flags, else from --from, else by
// default.
#pragma once

#include <string>
#include <vector>

#include "apps/arguments.hpp"
#include "apps/saved.hpp"
#include "report/json.hpp"
#include "report/notes.hpp"
#include "report/weights.hpp"

namespace lfakit::app {

struct SetupDefaults {
  bool solves_flow = false;  ///< a flow is then on the step, with a W-cycle
  bool full_depth = false;   ///< else two levels
  /// Whether the command runs on a user's matrices, or only needs to know their fields.
  enum class Matrices { no, outline, yes } matrices = Matrices::no;
};

struct Setup {  // NOLINT(bugprone-exception-escape): Json moves without throwing
  Model model;
  Cycle cycle{};
  MeshOptions mesh{};
  Weights flag_weights{};
  Weights saved_weights{};
  std::optional<int> saved_grid{};
  bool saved_walls = false;
  std::vector<std::string> warnings{};  ///< about the request
  Json matrices{};                      ///< null on a mesh
  std::optional<SavedMatrices> saved_matrices{};
  std::optional<int> restart{};  ///< of FGMRES

  /// The weights that the cycle uses, and where they come from. Warns of given ones that it
  /// ignores.
  ChosenWeights choose_weights(const std::vector<std::string>& varied = {});

  /// Warns of each of these flags that is given: "--flag has no effect <reason>".
  void note_idle(const Arguments& arguments, const std::vector<std::string>& flags,
                 const std::string& reason);

  /// The same for any steps along the walls.
  void note_idle_wall_steps(const std::string& reason);

  [[nodiscard]] bool is_periodic() const;

  /// That of the flag. Warns if there is none, and --from had one.
  std::optional<int> read_grid(const Arguments& arguments);

  /// Warns if --const sets a constant that the command goes on to vary.
  void note_varied_constant(const Arguments& arguments, const std::string& name);

  /// Warns if --n was given although the analysis does not depend on h.
  void note_unused_mesh_size(const Arguments& arguments);
};

Setup read_setup(const Arguments& arguments, SetupDefaults defaults = {});

/// --solver, --max-iterations, --restart, --tol and --rtol. Either of the last two replaces both
/// usual tolerances.
IterationOptions read_iteration_flags(const Arguments& arguments, IterationOptions usual = {});
MeasureOptions read_measure_options(const Arguments& arguments, const Setup& setup,
                                    int runs = MeasureOptions().runs);
/// Weights given as flags are fixed; those of --from are a start.
Search read_search(const Arguments& arguments, const Setup& setup);

}  // namespace lfakit::app
