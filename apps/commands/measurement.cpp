#include "apps/commands/measurement.hpp"

#include <fmt/core.h>

#include <cmath>

namespace lfakit::app {

Json measurement_json(const Measurement& measured) {
  return {
      {"rho", measured.factor},
      {"rho_asymptotic", measured.asymptotic_factor},
      {"iterations", or_null(measured.iterations)},
      {"fgmres_iterations", or_null(measured.fgmres_iterations)},
      {"diverges", std::isnan(measured.factor) ? Json() : Json(measured.asymptotic_factor >= 1)}};
}

Json mesh_json(const Setup& setup) {
  if (!setup.matrices.is_null()) return {{"problem", "matrix"}, {"n", nullptr}};
  return {{"problem", problem_text(setup.model, setup.mesh)}, {"n", size_json(setup.mesh)}};
}

std::string mesh_text(const Setup& setup) {
  if (!setup.matrices.is_null())
    return setup.matrices["matrix"].is_null()
               ? "that of the matrix"
               : "that of " + setup.matrices["matrix"].get<std::string>();
  const MeshOptions& mesh = setup.mesh;
  const std::string flags = boundary_flags(mesh.boundary);
  return fmt::format("{}{}, n = {}", problem_text(setup.model, mesh),
                     flags.empty() ? "" : " (" + flags.substr(1) + ")", size_text(mesh));
}

Table residual_table(const std::vector<double>& residuals) {
  Table table{{"iteration", "residual"}};
  for (std::size_t i = 0; i < residuals.size(); ++i)
    table.push_back({std::to_string(i), fmt::format("{}", residuals[i])});
  return table;
}

}  // namespace lfakit::app
