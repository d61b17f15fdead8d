// A model and a cycle as the flags of the command line, and as the keys of its JSON.
#pragma once

#include <string>
#include <vector>
#include "lfakit/optimize.hpp"
#include "report/json.hpp"

namespace lfakit::app {

struct Flag {
  std::string name;
  std::string value;  ///< what stands for it in the help; empty for a switch
  std::string help;
  bool repeats = false;
};

/// From what the relaxations declare: --relax, and their options.
Flag relax_flag();
std::vector<Flag> relaxation_flags();
/// The options of the relaxation of this name or alias; with no name, of the model's.
std::vector<std::string> options_of(const Relax& relax, const Model& model);

// In the order of the enumerators.
const std::vector<std::string>& shape_choices();
const std::vector<std::string>& coarse_choices();
const std::vector<std::string>& problem_choices();
/// For the unit box, what its walls are: "dirichlet", "neumann" or "mixed".
std::string problem_text(const Model& model, const MeshOptions& mesh);
const std::vector<std::string>& side_choices();
const std::vector<std::string>& boundary_choices();

/// One number, or a list for unequal sides.
Json size_json(const MeshOptions& mesh);
std::string size_text(const MeshOptions& mesh);
/// " --boundary east=neumann" for each side that is given.
std::string boundary_flags(const Boundaries& boundary);

/// In quotes, if a shell would need them.
std::string shell_word(const std::string& text);

Json model_json(const Model& model, const Cycle& cycle, const MeshOptions& mesh);
Json cycle_json(const Model& model, const Cycle& cycle);

/// The flags that select this cycle, less `--levels` and less those that only repeat a default.
std::string cycle_flags(const Model& model, const Cycle& cycle);

/// "poisson, 2D, eps = 1"
std::string model_text(const Model& model);
/// "stokes, 2D: vanka (1,1,2), 2 levels", and a line of weights. `varied` constants are left out.
std::string title_of(const Model& model, const Cycle& cycle, const Weights& weights,
                     const std::vector<std::string>& varied = {});
std::string without_folder(const std::string& path);

/// "the 5-level V-cycle measures 0.55 with Dirichlet walls, n = 64", for an analysis at `cells`.
std::string check_text(const Check& check, const Model& model, const Cycle& cycle,
                       const OptimizeOptions& options);
/// The optimum's warnings; that of failed checks names whole commands, and ends in that for `tune`.
std::vector<std::string> with_tune_command(const Optimum& optimum, const Model& model,
                                           const Cycle& cycle, const OptimizeOptions& options);

}  // namespace lfakit::app
