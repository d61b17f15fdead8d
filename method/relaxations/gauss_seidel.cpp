// In the model's order: lexicographic, x fastest, unless it has its own. With omega other than 1
// this is SOR.
#include "method/relaxation.hpp"

namespace lfakit::detail {
namespace {

Setting::Value read_direction(const Value& value, const ModelData& /*model*/) {
  return direction_names[value.choice(direction_names)];
}

Scheme sweep_scheme(const Settings& settings, const Relaxed& on) {
  const auto& direction = setting<std::string>(settings, "direction");
  SplittingScheme scheme;
  if (direction != "backward")
    scheme.passes.push_back({SplittingScheme::Pass::Kind::forward, on.model.sweep});
  if (direction != "forward")
    scheme.passes.push_back({SplittingScheme::Pass::Kind::backward, on.model.sweep});
  return scheme;
}

}  // namespace

RelaxationKind gauss_seidel_kind() {
  return {.name = "gauss-seidel",
          .alias = "sor",
          .options = {{"direction", "NAME", "forward, backward or symmetric", "forward",
                       read_direction}},
          .divides_by_diagonal = true,
          .on_matrices = RelaxationKind::OnMatrices::same_scheme,
          .needs = [](const Settings&, int) { return Needs{.stored_rows = true}; },
          .scheme = sweep_scheme};
}

}  // namespace lfakit::detail
