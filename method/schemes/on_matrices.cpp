#include "method/schemes/on_matrices.hpp"

#include <fmt/format.h>

#include "lfakit/error.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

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
  require_no_grid(*chosen.kind);
  for (const Setting& each : chosen.settings) {
    if (each.flag == "velocity") require_no_grid(relaxation_kind(each.text()));
  }
}

}  // namespace

void require_no_grid(const RelaxationKind& kind) {
  if (!kind.needs_grid) return;
  auto others = relaxation_names();
  std::erase_if(others, [](const std::string& name) { return relaxation_kind(name).needs_grid; });
  throw InputError("matrix", fmt::format("{} needs a grid, and matrices have none; they take {}",
                                         kind.name, join(others)));
}

void require_no_grid(const Method& method, const ModelData& model) {
  for (const Step* step : steps_of(method))
    at_origin(step->origin, [&] { check_step_on_matrices(*step, model); });
}

}  // namespace lfakit::detail
