// Jacobi on whole lines, along one axis after another.
#include "lfakit/error.hpp"
#include "method/relaxation.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

std::vector<int> axes_of(const Value& value) {
  std::vector<int> axes;
  for (const Value& axis : value.parts(1, 6, "axes such as x or x,y"))
    axes.push_back(axis.choice(axis_names));
  return axes;
}

Setting::Value read_axes(const Value& value, const ModelData& /*model*/) {
  return join(names_of(axes_of(value), [](int axis) { return axis_names[axis]; }), ",");
}

Scheme line_scheme(const Settings& settings, const Relaxed& on) {
  if (on.layout.dimension() == 1)
    throw InputError("relax", "in one dimension line-jacobi is a direct solve; use jacobi");
  SplittingScheme scheme;
  for (const int axis : axes_of({"axis", setting<std::string>(settings, "axis")})) {
    if (axis >= on.layout.dimension()) throw InputError("axis", "the model has no such axis");
    scheme.passes.push_back({SplittingScheme::Pass::Kind{axis}});
  }
  return scheme;
}

}  // namespace

RelaxationKind line_jacobi_kind() {
  return {
      .name = "line-jacobi",
      .options = {{"axis", "x|y|z", "the direction of the lines; x,y alternates", "x", read_axes}},
      .needs = [](const Settings&, int) { return Needs{.stored_rows = true}; },
      .scheme = line_scheme};
}

}  // namespace lfakit::detail
