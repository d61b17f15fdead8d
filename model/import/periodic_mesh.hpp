// Describes an assembled system as a few unknowns that repeat in every cell.
#pragma once

#include <optional>
#include <string>
#include <vector>
#include "model/import/lattice.hpp"
#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// One unknown of a cell.
struct CellPoint {
  int field;
  Real3 place;   ///< in cells
  Real3 lean{};  ///< points into the unknown's element, if others of its field share its position

  [[nodiscard]] Real3 leaning(double share) const { return place + share * lean; }
};

/// How far an unknown is from the boundary.
enum class Depth {
  outermost,
  inner,
  interior,  ///< the boundary cannot have affected the unknown's row
};

class PeriodicMesh {
 public:
  /// Throws InputError, naming the position, unless the interior is periodic. The arguments must
  /// outlive this object.
  PeriodicMesh(const MeshPoints& given, const MeshRows& given_rows, const Lattice& cells,
               const std::vector<std::string>& field_names);

  /// Moves the cell's origin to `corner` (in cells), and renumbers the points in the order of
  /// `fields()`.
  void move_corner(const Real3& corner);

  /// Unknowns that share a position are moved slightly into their elements.
  [[nodiscard]] std::vector<Field> fields() const;

  [[nodiscard]] int dimension() const { return points.dimension(); }
  [[nodiscard]] const Real3& corner() const { return origin_; }
  [[nodiscard]] Real3 in_cells(const Real3& position) const {
    return lattice.in_cells(position - origin_);
  }
  [[nodiscard]] Real3 cells_of(int unknown) const { return in_cells(points.position(unknown)); }
  /// The vector from the row's position to the column's position, in cells.
  [[nodiscard]] Real3 step_of(const Entry& entry) const {
    return cell[entry.column].place + to_real(entry.offset) - cell[entry.row].place;
  }

  const MeshPoints& points;
  const MeshRows& rows;
  const Lattice lattice;
  const std::vector<std::string>& names;

  std::vector<CellPoint> cell;
  Stencil stencil;
  // For each unknown.
  std::vector<std::optional<Site>> sites;
  std::vector<Depth> depths;

 private:
  /// One representative unknown for each position of each field in a cell.
  [[nodiscard]] std::vector<int> central_cell() const;
  /// Until `split_places`, a site's point is an index into `places`.
  void locate(const std::vector<int>& places);
  void measure_depths(const std::vector<int>& places);
  void split_places(const std::vector<int>& places);
  [[nodiscard]] Real3 lean_of(int unknown) const;
  void read_stencil();
  [[nodiscard]] SiteValues row_at_sites(int row) const;
  [[noreturn]] void reject(int odd, int usual, const std::string& extent) const;

  Real3 origin_;
  std::vector<Real3> mean_places_;
  double snap_ = 3e-3;  ///< in cells: how far rounded coordinates may have moved a place
};

}  // namespace lfakit::detail
