// Symmetries of a set of stencils, found from the stencils themselves.
#pragma once

#include <vector>

#include <optional>
#include "lfa/symbol/stencil_symbol.hpp"

namespace lfakit::detail {

/// A permutation of the axes with changes of sign.
struct Isometry {
  Index3 axes{0, 1, 2};
  Index3 signs = ones;

  template <class T>
  std::array<T, 3> operator()(const std::array<T, 3>& x) const {
    return {signs[0] * x[axes[0]], signs[1] * x[axes[1]], signs[2] * x[axes[2]]};
  }
  friend bool operator==(const Isometry&, const Isometry&) = default;
};

struct Symmetries {
  std::vector<Isometry> group{Isometry{}};  ///< maps of theta that preserve every spectrum
  Arithmetic arithmetic{};
};

/// Signs s, if there are any, with s_r s_c = relation[r fields + c] wherever the relation is not 0.
std::optional<std::vector<bool>> negative_fields(const std::vector<int>& relation, int fields);

/// The symmetries that all the stencils share. Axes are swapped only if each of `sizes` (the
/// levels' tiles, say) is the same along both.
Symmetries find_symmetries(const std::vector<const StencilSymbol*>& symbols, int dimension,
                           int fields, const std::vector<Index3>& sizes);

/// The same for one operator.
Symmetries find_symmetries(const StencilSymbol& symbol, const Layout& layout, const Index3& size);

}  // namespace lfakit::detail
