// Multicolour Vanka: additive within a colour, with the residual updated between colours.
#include "method/relaxations/relatives.hpp"
#include "method/schemes/patches.hpp"
#include "method/schemes/relaxation.hpp"

namespace lfakit::detail {
namespace {

Index3 colours_of(const Settings& settings, int dimension) {
  return per_axis("colours", {setting<int>(settings, "colours")}, dimension, 8);
}

}  // namespace

RelaxationKind coloured_vanka_kind() {
  RelaxationKind kind = vanka_kind();
  kind.name = "coloured-vanka";
  kind.alias = "colored-vanka";
  kind.needs_grid = true;
  kind.options.push_back(
      {"colours", "N", "along each axis", "2",
       [](const Value& value, const ModelData&) -> Setting::Value { return value.integer(); }});
  kind.needs = [](const Settings& settings, int dimension) {
    return Needs{colours_of(settings, dimension)};
  };
  kind.scheme = [](const Settings& settings, const Relaxed& on) {
    const Layout& layout = on.grid().layout;
    const auto patches =
        vanka_patches(setting<std::string>(settings, "patch"), on.grid().model, layout.untiled());
    return staged_scheme(on, coloured(patches, layout, colours_of(settings, layout.dimension())));
  };
  return kind;
}

}  // namespace lfakit::detail
