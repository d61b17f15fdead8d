// Additive overlapping patches, weighted by 1 / (patches that hold the unknown).
#include "method/schemes/patches.hpp"
#include "method/schemes/relaxation.hpp"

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
          .scheme = [](const Settings& settings, const Relaxed& on) {
            return additive_scheme(
                on, on.unknowns.named_patches(setting<std::string>(settings, "patch")));
          }};
}

}  // namespace lfakit::detail
