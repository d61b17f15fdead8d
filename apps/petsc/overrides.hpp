// Options that make PETSc run something other than the method that lfakit's flags describe.
#pragma once

#include <string>
#include <vector>

namespace lfakit::app {

/// Each as it would be typed: "-pc_type jacobi".
struct Overrides {
  std::vector<std::string> cycle{};     ///< replace the cycle, or a part of it
  std::vector<std::string> krylov{};    ///< replace the method around it
  std::vector<std::string> stopping{};  ///< change when that ends
};

/// From PETSc's database, so that PETSC_OPTIONS and option files count. `own_methods` are the KSP
/// types that the command runs. Options of PCMG's solvers count only once they have been used,
/// since not every cycle has those solvers.
Overrides petsc_overrides(const std::vector<std::string>& own_methods);

/// One if there is any override: a prediction says nothing about another method.
std::vector<std::string> validation_warnings(const Overrides& overrides);

/// What `solve` printed, naming what ran in place of what did not.
std::string relabelled(const std::string& output, bool is_json, const Overrides& overrides);

/// Tuning the weights cannot help a cycle that did not run.
std::string without_idle_advice(std::string errors, const Overrides& overrides);

}  // namespace lfakit::app
