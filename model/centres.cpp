#include "model/centres.hpp"
#include <cmath>

namespace lfakit::detail {

Stencil centres(const Stencil& stencil, int parts) {
  return filtered(stencil, [&](const Entry& entry) { return is_central(entry, parts); });
}

Stencil inverted_centres(const Stencil& stencil, int parts) {
  const Stencil own = centres(stencil, parts);
  Stencil inverse;
  for (Entry entry : own) {
    double size = 0;
    for (const Entry& other : row_of(own, entry.row)) size = std::hypot(size, other.value);
    entry.value = (entry.row == entry.column ? 1 : -1) * entry.value / size / size;
    if (size != 0) inverse.push_back(entry);
  }
  return inverse;
}

std::vector<double> centre_sizes(const Stencil& stencil, const Layout& layout) {
  std::vector<double> sizes(layout.size());
  for (const Entry& entry : merged(centres(stencil, layout.parts())))
    sizes[entry.row] = std::hypot(sizes[entry.row], entry.value);
  return sizes;
}

}  // namespace lfakit::detail
