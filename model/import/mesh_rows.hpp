// The rows of an assembled matrix, prepared for comparison.
#pragma once

#include <utility>
#include <vector>
#include "model/import/mesh_points.hpp"
#include "model/stencil/layout.hpp"
#include "support/sparse/csr.hpp"

namespace lfakit::detail {

/// A row or a column of a matrix.
using SiteValues = std::vector<std::pair<Site, double>>;

enum class Signs { heeded, ignored };

/// The tolerance for equal entries, relative to the largest entry: about half the digits of a
/// double. It is not a round number, since a coefficient might equal a round number exactly.
inline constexpr double same_entry = 1.37e-8;

/// Compares two rows or columns, with a tolerance of `share` times the largest entry of `a`. The
/// order of the entries does not matter, and a site may appear twice.
bool have_same_entries(SiteValues a, SiteValues b, Signs signs = Signs::heeded,
                       double share = same_entry);

/// The message for two rows or columns that differ only in their signs.
inline constexpr const char* orientation_advice =
    "only in their signs, so the orientations of edges or faces do not match from cell to cell; "
    "number the vertices along the axes, or give all parallel edges one direction";

class MeshRows {
 public:
  /// Drops entries that are only rounding error. The points must outlive this object.
  MeshRows(const Csr& matrix, const MeshPoints& points);

  [[nodiscard]] const Csr& matrix() const { return matrix_; }

  /// The size of entries that couple the fields of these two unknowns.
  [[nodiscard]] double scale(int row, int column) const { return scales_[block(row, column)]; }

  /// Whether row `b` is a translate of row `a`.
  [[nodiscard]] bool are_alike(int a, int b, Signs signs, double share = same_entry) const;

 private:
  [[nodiscard]] int block(int row, int column) const {
    return points_->field(row) * points_->field_count() + points_->field(column);
  }
  void add_without_noise(const Csr& given, int row);

  const MeshPoints* points_;
  std::vector<double> scales_;  ///< fields x fields
  Csr matrix_;
};

}  // namespace lfakit::detail
