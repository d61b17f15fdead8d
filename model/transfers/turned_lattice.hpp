// Coarse lattices that are turned against the fine one, such as its red points. Each level is a
// mesh of the smallest upright cells over which its lattice repeats, with several points in each.
#pragma once

#include <array>
#include <vector>
#include "model/stencil/layout.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

struct LatticeBasis {
  /// The upright lattice with these sides.
  explicit LatticeBasis(const Index3& sides = ones);

  /// From coordinates in this basis to a place.
  [[nodiscard]] Real3 operator()(const Real3& coordinates) const;
  /// The vectors whose products with a place are its coordinates.
  [[nodiscard]] LatticeBasis dual() const;
  [[nodiscard]] double volume() const;
  /// The shortest steps along the axes that belong to the lattice.
  [[nodiscard]] Index3 period() const;
  /// The lattice after coarsening by this basis so many times.
  [[nodiscard]] LatticeBasis power(int times) const;

  std::array<Real3, 3> vectors{};
};

/// A model's fields on such a lattice, in its cell of `period()`.
std::vector<Field> fields_on(const LatticeBasis& lattice, const Layout& model);

/// A model's own transfer, for the step down from the level whose lattice is `coarsening` to this
/// power. The layouts are those of one cell.
Stencil turned_transfer(const Stencil& own, const Layout& model, const LatticeBasis& coarsening,
                        int level, const Layout& coarse, const Layout& fine);

}  // namespace lfakit::detail
