// Additive overlapping patches, weighted by 1 / (patches that hold the unknown).
#include "method/patches.hpp"
#include "method/relaxation.hpp"

namespace lfakit::detail {
namespace {

Setting::Value read_patch(const Value& value, const ModelData& model) {
  return value.text().empty() ? default_patch(model) : value.text();
}

}  // namespace

RelaxationKind vanka_kind() {
  return {.name = "vanka",
          .options = {{"patch", "NAME", "pressure, cell, vertex, or one of the model file's", "",
                       read_patch}},
          .constraints = RelaxationKind::Constraints::handled,
          .on_matrices = RelaxationKind::OnMatrices::constraint_patches,
          .scheme = [](const Settings& settings, const Relaxed& on) -> Scheme {
            const auto& name = setting<std::string>(settings, "patch");
            return in_every_cell(vanka_patches(name, on.model, on.layout.untiled()), on.layout);
          }};
}

}  // namespace lfakit::detail
