#include "model/stencil/units.hpp"

#include <algorithm>
#include <cmath>

#include "support/linalg/elimination.hpp"

namespace lfakit::detail {

std::vector<double> block_sizes(const Stencil& stencil, const Layout& layout) {
  const std::size_t fields = layout.fields().size();
  std::vector<double> sizes(fields * fields);
  for (const Entry& entry : stencil) {
    double& size = sizes[layout[entry.row].field * fields + layout[entry.column].field];
    size = std::max(size, std::abs(entry.value));
  }
  return sizes;
}

// Minimizes the weighted sum of (log size + log equation scale + log unknown scale)^2 over the
// blocks (Curtis and Reid, 1972).
Units natural_units(const std::vector<double>& sizes, const std::vector<Field>& fields) {
  const int n = static_cast<int>(fields.size());
  Blocks conditions(1, n * n, 2 * n);
  std::vector<double> targets(sizes.size());
  for (int block = 0; block < n * n; ++block) {
    if (sizes[block] == 0) continue;
    const int row = block / n;
    const int column = block % n;
    // A constraint's diagonal block is a stabilization, which may be arbitrarily small.
    const double diagonal_weight = fields[row].constraint ? 1e-3 : 1e3;
    const double weight = row == column ? diagonal_weight : 1;
    conditions[block][row] = conditions[block][n + column] = weight;
    targets[block] = -weight * std::log2(sizes[block]);
  }
  std::vector<double> scales = least_squares(conditions, targets);
  // The offset makes scales that are equal up to rounding error round to the same power of two, so
  // a symmetric matrix stays symmetric.
  for (double& scale : scales) scale = std::exp2(std::floor(scale + 0.4321));
  return {{scales.begin(), scales.begin() + n}, {scales.begin() + n, scales.end()}};
}

Stencil in_units(Stencil stencil, const Layout& layout, const Units& units) {
  for (Entry& entry : stencil)
    entry.value = entry.value * units.equations[layout[entry.row].field] *
                  units.unknowns[layout[entry.column].field];
  return stencil;
}

}  // namespace lfakit::detail
