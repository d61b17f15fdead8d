// Fields and the positions of their unknowns.
#pragma once

#include <compare>
#include <optional>
#include <string>
#include <vector>

#include "model/stencil/geometry.hpp"

namespace lfakit::detail {

enum class Interpolation {
  linear,         ///< multilinear between the field's points
  lagrange,       ///< one polynomial through all the points of a cell
  constant,       ///< constant on a cell along axes where the field is staggered, else linear
  simplex,        ///< one polynomial on each triangle or tetrahedron; averaged where they meet
  discontinuous,  ///< one polynomial through a cell's points, excluding its far sides
  from_operator,  ///< operator-dependent: weights come from each level's stencil
};

/// How a field is treated at a Dirichlet wall.
enum class Wall {
  undefined,
  zero,     ///< zero on the wall and beyond
  odd,      ///< zero on the wall; beyond it, minus its mirror image
  natural,  ///< unknown on the wall, zero beyond
  even,     ///< unknown on the wall; beyond it, its mirror image
};

/// Whether this boundary condition fixes the values on the wall.
inline bool fixes(Wall wall) { return wall == Wall::zero || wall == Wall::odd; }

struct Field {
  std::string name;
  std::vector<Real3> positions{Real3{}};  ///< in the unit cell, [0, 1) on each axis
  Interpolation prolongation = Interpolation::linear;
  Interpolation restriction = Interpolation::linear;  ///< the transpose of this interpolation
  Wall wall = Wall::zero;
  bool constraint = false;  ///< a Lagrange multiplier, like the pressure
  std::string origin{};     ///< "file:line", for messages
  Index3 diagonal = ones;   ///< the direction of the edge that all simplices of a cell share
  bool is_complex = false;  ///< the same for all fields of a layout
  /// Set on a coarse lattice that is rotated relative to the cells: the matrix that maps a position
  /// to lattice coordinates.
  std::optional<std::array<Real3, 3>> to_lattice{};
};

/// One unknown of the infinite mesh: a point of the layout, in the given tile.
struct Site {
  int point = 0;
  Index3 tile{};
  friend bool operator==(const Site&, const Site&) = default;
  // Not <=>, which libc++ 16 lacks for arrays.
  friend bool operator<(const Site& a, const Site& b) {
    return a.point != b.point ? a.point < b.point : a.tile < b.tile;
  }
};

/// The unknowns of a tile: the smallest block of cells over which everything repeats. A tile is
/// one cell, unless the coefficients or the relaxation (red-black, say) have a longer period.
class Layout {
 public:
  struct Point {
    int field;
    Real3 position;  ///< in tiles
    Index3 cell;     ///< within the tile
    int kind;        ///< the matching point of the one-cell layout
  };

  Layout() = default;
  Layout(int dimension, std::vector<Field> fields, const Index3& tile = ones);

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] const Index3& tile() const { return tile_; }
  [[nodiscard]] const std::vector<Field>& fields() const { return fields_; }
  [[nodiscard]] int size() const { return static_cast<int>(points_.size()); }
  [[nodiscard]] const Point& operator[](int point) const { return points_[point]; }
  [[nodiscard]] const Field& field_of(int point) const { return fields_[points_[point].field]; }
  [[nodiscard]] bool is_constraint(int point) const { return field_of(point).constraint; }
  [[nodiscard]] bool has_constraint() const;
  /// 2 if the unknowns are complex, else 1. A complex unknown is two consecutive points: its real
  /// part, then its imaginary part.
  [[nodiscard]] int parts() const { return !fields_.empty() && fields_.front().is_complex ? 2 : 1; }

  /// The same fields on a tile of one cell.
  [[nodiscard]] Layout untiled() const { return {dimension_, fields_}; }

  /// The unknown in `cell` of the infinite mesh that matches point `kind` of the one-cell layout.
  [[nodiscard]] Site site(int kind, const Index3& cell) const;
  /// The position of an unknown, in tiles.
  [[nodiscard]] Real3 position(const Site& site) const {
    return to_real(site.tile) + points_[site.point].position;
  }
  /// The field's unknown at a position in tiles, if any. For a complex field, the real part.
  [[nodiscard]] std::optional<Site> find(int field, const Real3& position) const;
  /// The field's unknowns in a closed box, x fastest.
  [[nodiscard]] std::vector<Site> sites_within(int field, const Real3& low,
                                               const Real3& high) const;

 private:
  int dimension_ = 0;
  Index3 tile_ = ones;
  std::vector<Field> fields_;
  std::vector<Point> points_;
};

/// The distinct coordinates of a field's points along one axis, ascending.
std::vector<double> coordinates(const Field& field, int axis);

/// Whether a step goes back (-1), nowhere (0) or forward (1) in lexicographic order, x fastest.
int lexicographic_sign(const Real3& step);

}  // namespace lfakit::detail
