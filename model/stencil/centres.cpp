#include "model/stencil/centres.hpp"
#include <cmath>

namespace lfakit::detail {

Stencil centres(const Stencil& stencil, int parts) {
  return filtered(stencil, [&](const Entry& entry) { return is_central(entry, parts); });
}

void invert_centre(Stencil& row) {
  double size = 0;
  for (const Entry& entry : row) size = std::hypot(size, entry.value);
  if (size == 0) row.clear();
  for (Entry& entry : row)
    entry.value = (entry.row == entry.column ? 1 : -1) * entry.value / size / size;
}

std::vector<double> centre_sizes(const Stencil& stencil, const Layout& layout) {
  std::vector<double> sizes(layout.size());
  for (const Entry& entry : merged(centres(stencil, layout.parts())))
    sizes[entry.row] = std::hypot(sizes[entry.row], entry.value);
  return sizes;
}

}  // namespace lfakit::detail
