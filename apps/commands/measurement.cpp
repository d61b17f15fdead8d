#include "apps/commands/measurement.hpp"

#include <fmt/format.h>

#include <cmath>
#include "support/text.hpp"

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
  if (const Json& own = setup.matrices; !own.is_null()) {
    const auto constraints = own["constraints"].get<std::vector<std::string>>();
    return fmt::format(
        "that of {}{}", own["matrix"].is_null() ? "the matrix" : own["matrix"].get<std::string>(),
        constraints.empty() ? "" : " (constraints: " + detail::join(constraints) + ")");
  }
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
