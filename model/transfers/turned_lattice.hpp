// Coarse lattices that are rotated ("turned") relative to the fine lattice, as in red-black
// coarsening. Each level is a mesh of the smallest axis-aligned cells over which its lattice
// repeats, with several points in each cell.
#pragma once

#include <array>
#include <vector>
#include "model/stencil/layout.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

struct LatticeBasis {
  /// The axis-aligned lattice with these side lengths.
  explicit LatticeBasis(const Index3& sides = ones);

  /// Maps coordinates in this basis to a position.
  [[nodiscard]] Real3 operator()(const Real3& coordinates) const;
  /// The dual basis: its dot products with a position give the coordinates in this basis.
  [[nodiscard]] LatticeBasis dual() const;
  [[nodiscard]] double volume() const;
  /// The shortest steps along the axes that belong to the lattice.
  [[nodiscard]] Index3 period() const;
  /// The lattice after `times` coarsenings by this basis.
  [[nodiscard]] LatticeBasis power(int times) const;

  std::array<Real3, 3> vectors{};
};

/// A model's fields on `lattice`, with positions in a cell of size `lattice.period()`.
std::vector<Field> fields_on(const LatticeBasis& lattice, const Layout& model);

/// Rewrites a transfer from the model for the step from `level` to `level + 1`. The lattice of
/// `level` is `coarsening.power(level)`. All layouts have one-cell tiles.
Stencil turned_transfer(const Stencil& transfer, const Layout& model,
                        const LatticeBasis& coarsening, int level, const Layout& coarse,
                        const Layout& fine);

}  // namespace lfakit::detail
