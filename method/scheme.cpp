#include "method/scheme.hpp"

#include <fmt/core.h>
#include "support/text.hpp"

namespace lfakit::detail {

bool SplittingScheme::keeps(Pass pass, const Layout& layout, const Entry& entry) {
  if (on_diagonal(entry)) return false;
  Real3 step = layout.position({entry.column, entry.offset}) - layout[entry.row].position;
  if (!is_sweep(pass)) {
    step[static_cast<int>(pass)] = 0;
    return lexicographic_sign(step) == 0;
  }
  const int sign = lexicographic_sign(step);
  const bool earlier = sign == 0 ? entry.column < entry.row : sign < 0;
  return earlier == (pass == Pass::forward);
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
