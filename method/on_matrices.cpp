#include "method/on_matrices.hpp"

#include <fmt/format.h>

#include "lfakit/error.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

using OnMatrices = RelaxationKind::OnMatrices;

void check_step_on_matrices(const Step& step, const ModelData& model) {
  for (const auto& [key, is_given] : {std::pair{"multiply", !step.multiply.empty()},
                                      {"through", !step.through.empty()},
                                      {"restriction", !step.restriction.empty()},
                                      {"colour", !step.colour.empty()},
                                      {"wall_width", step.wall_width.has_value()}}) {
    if (is_given)
      throw InputError("matrix",
                       fmt::format("a step with `{}` needs a grid, and matrices have none", key));
  }
  const ChosenRelaxation chosen(step.relax, model);
  if (const auto velocity = velocity_of(chosen);
      velocity && (!relaxation_kind(velocity->name).divides_by_diagonal && velocity->name != "ilu"))
    throw InputError("velocity", "on matrices it is jacobi, gauss-seidel, chebyshev or ilu");
  if (const auto velocity = velocity_of(chosen)) check_step_on_matrices({*velocity}, model);
  if (chosen.kind->on_matrices >= OnMatrices::constraint_patches &&
      setting<std::string>(chosen.settings, "patch") != "pressure")
    throw InputError("matrix",
                     "vanka without a grid has only the patch 'pressure', around each unknown of a "
                     "constraint field");
  require_no_grid(*chosen.kind);
}

}  // namespace

std::optional<Relax> velocity_of(const ChosenRelaxation& chosen) {
  auto options = chosen.complete().options;
  if (!options.contains("velocity")) return {};
  const std::string name = options.extract("velocity").mapped();
  options.erase("schur-sweeps");
  return Relax(name, options);
}

void require_no_grid(const RelaxationKind& kind) {
  if (kind.on_matrices != OnMatrices::needs_grid) return;
  auto others = relaxation_names();
  std::erase_if(others, [](const std::string& name) {
    return relaxation_kind(name).on_matrices == OnMatrices::needs_grid;
  });
  throw InputError("matrix", fmt::format("{} needs a grid, and matrices have none; they take {}",
                                         kind.name, join(others)));
}

void require_no_grid(const Method& method, const ModelData& model) {
  for (const Step* step : steps_of(method))
    at_origin(step->origin, [&] { check_step_on_matrices(*step, model); });
}

}  // namespace lfakit::detail
