// Jacobi on whole lines or planes, along one axis after another.
#include "method/relaxations/relatives.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

const std::vector<std::string> extent_names{"x", "y", "z", "xy", "xz", "yz"};

std::vector<std::string> extents_of(const Value& value) {
  return names_of(value.parts(1, 6, "axes such as x or x,y, or planes such as xy"),
                  [](const Value& part) { return extent_names[part.choice(extent_names)]; });
}

Scheme line_scheme(const Settings& settings, const Relaxed& on) {
  auto passes = line_passes(settings, on.grid().layout);
  for (Pass& pass : passes) pass.is_sequential = false;
  return damped_scheme(on, passes);
}

}  // namespace

std::vector<Index3> line_extents(const Settings& settings, int dimension) {
  if (dimension == 1)
    throw InputError("relax", "in one dimension a line is a direct solve; use jacobi");
  std::vector<Index3> extents;
  for (const std::string& name : extents_of({"axis", setting<std::string>(settings, "axis")})) {
    if (name.back() - 'x' >= dimension) throw InputError("axis", "the model has no such axis");
    if (std::ssize(name) == dimension)
      throw InputError("axis", "in two dimensions a plane is a direct solve; x,y alternates lines");
    Index3& along = extents.emplace_back();
    for (const char letter : name) along[letter - 'x'] = 1;
  }
  return extents;
}

std::vector<Pass> line_passes(const Settings& settings, const Layout& layout) {
  std::vector<Pass> passes;
  for (const Index3& along : line_extents(settings, layout.dimension()))
    passes.push_back(line_pass(layout, along));
  return passes;
}

RelaxationKind line_jacobi_kind() {
  return {.name = "line-jacobi",
          .options = {{"axis", "x|y|z",
                       "the direction of the lines, or planes such as xy; x,y alternates", "x",
                       [](const Value& value, const ModelData&) -> Setting::Value {
                         return join(extents_of(value), ",");
                       }}},
          .needs_grid = true,
          .needs = [](const Settings&, int) { return Needs{.stored_rows = true}; },
          .scheme = line_scheme};
}

}  // namespace lfakit::detail
