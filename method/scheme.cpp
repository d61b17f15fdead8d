#include "method/scheme.hpp"

#include <fmt/format.h>
#include <utility>
#include "support/text.hpp"

namespace lfakit::detail {

bool SaddleScheme::is_nested() const {
  if (!velocity || std::holds_alternative<StencilScheme>(*velocity)) return false;
  const auto* patches = std::get_if<PatchScheme>(&*velocity);
  return patches == nullptr || patches->stages.size() > 1;
}

Stencil velocity_operator(const Stencil& stencil, const Layout& layout) {
  Stencil result = saddle_block(stencil, layout, false, false);
  int last = -1;
  for (const Entry& entry : stencil) {
    if (layout.is_constraint(entry.row) && entry.row != last)
      result.push_back({entry.row, entry.row, {}, 1});
    last = entry.row;
  }
  return merged(std::move(result));
}

Index3 per_axis(const std::string& option, const std::vector<int>& values, int dimension,
                int high) {
  if (values.size() != 1 && std::ssize(values) != dimension) {
    throw InputError(option,
                     fmt::format("needs one number, or one for each of the {} axes", dimension));
  }
  Index3 result = ones;
  for (int axis = 0; axis < dimension; ++axis) {
    result[axis] = values[values.size() == 1 ? 0 : axis];
    require_range(option, result[axis], 1, high);
  }
  return result;
}

}  // namespace lfakit::detail
