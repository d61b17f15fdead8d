// Gauss-Seidel, lexicographic with x fastest unless the model specifies another order. With omega
// other than 1 this is SOR.
#include "method/relaxations/relatives.hpp"
#include "method/schemes/relaxation.hpp"

namespace lfakit::detail {
namespace {

Setting::Value read_direction(const Value& value, const ModelData& /*model*/) {
  return direction_names[value.choice(direction_names)];
}

}  // namespace

Option direction_option() {
  return {"direction", "NAME", "forward, backward or symmetric", "forward", read_direction};
}

std::vector<Pass> in_direction(const Pass& pass, const Settings& settings) {
  const auto& direction = setting<std::string>(settings, "direction");
  std::vector<Pass> passes;
  if (direction != "backward") passes.push_back(pass);
  if (direction != "forward") passes.push_back(pass.reversed());
  return passes;
}

RelaxationKind gauss_seidel_kind() {
  return {.name = "gauss-seidel",
          .alias = "sor",
          .options = {direction_option()},
          .divides_by_diagonal = true,
          .needs = [](const Settings&, int) { return Needs{.stored_rows = true}; },
          .scheme =
              [](const Settings& settings, const Relaxed& on) {
                return sor_scheme(on, in_direction(on.unknowns.pass(Group::unknown), settings));
              }};
}

}  // namespace lfakit::detail
