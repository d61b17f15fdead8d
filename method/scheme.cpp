#include "method/scheme.hpp"

#include <fmt/core.h>
#include "support/text.hpp"

namespace lfakit::detail {

bool SplittingScheme::keeps(const Pass& pass, const Layout& layout, const Entry& entry) {
  if (on_diagonal(entry)) return false;
  const Site column{entry.column, entry.offset};
  if (is_sweep(pass))
    return pass.order.precedes(layout, column, {entry.row}) == (pass.kind == Pass::Kind::forward);
  Real3 step = layout.position(column) - layout[entry.row].position;
  step[static_cast<int>(pass.kind)] = 0;
  return lexicographic_sign(step) == 0;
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
