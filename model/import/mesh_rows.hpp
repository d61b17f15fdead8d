// The rows of an assembled matrix by where they are, so that they can be compared.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lfakit/matrix.hpp"
#include "model/geometry.hpp"

namespace lfakit::detail {

/// Unknowns on a tensor grid of coordinates, which need not all be taken.
class MeshPoints {
 public:
  MeshPoints(int dimension, std::vector<Real3> positions, std::vector<int> fields);

  [[nodiscard]] int size() const { return static_cast<int>(positions_.size()); }
  [[nodiscard]] const Real3& position(int unknown) const { return positions_[unknown]; }
  [[nodiscard]] int field(int unknown) const { return fields_[unknown]; }
  [[nodiscard]] int field_count() const { return field_count_; }
  /// The distinct coordinates along an axis, ascending.
  [[nodiscard]] const std::vector<double>& ticks(int axis) const { return ticks_[axis]; }
  [[nodiscard]] Real3 centre() const;
  [[nodiscard]] bool same(const Real3& a, const Real3& b) const;
  [[nodiscard]] std::optional<int> find(int field, const Real3& position) const;
  /// Whether the position is more than `margin` from every side of the bounding box.
  [[nodiscard]] bool is_inside(const Real3& position, const Real3& margin) const;
  /// Whether it is in the middle half along every axis.
  [[nodiscard]] bool is_central(const Real3& position) const;
  /// "(0.25, 0.5)"
  [[nodiscard]] std::string text(const Real3& position) const;

  int dimension;

 private:
  [[nodiscard]] std::optional<Index3> ticks_of(const Real3& position) const;

  std::vector<Real3> positions_;
  std::vector<int> fields_;
  int field_count_;
  std::array<std::vector<double>, 3> ticks_;
  Real3 tolerance_{};
  std::map<std::pair<int, Index3>, int> index_;
};

struct Coupling {
  int unknown;
  double value;
};

/// Rows that are each centred somewhere, and couple to the unknowns of a mesh.
class MeshRows {
 public:
  /// An operator has units for each field and equation; the weights of a transfer have none.
  enum class Kind { of_operator, of_transfer };

  /// Drops entries that are only rounding. The points must outlive this object.
  MeshRows(std::vector<std::vector<Coupling>> rows, const MeshPoints& columns, Kind kind);

  [[nodiscard]] const std::vector<Coupling>& operator[](int row) const { return rows_[row]; }
  /// Whether row `b` is row `a`, moved by `shift`.
  [[nodiscard]] bool are_alike(int a, int b, const Real3& shift) const;
  /// The farthest that the row couples from `from`, along each axis.
  [[nodiscard]] Real3 reach(int row, const Real3& from) const;

 private:
  /// Indexes `scales_`.
  [[nodiscard]] int block(int row, int unknown) const {
    return columns_->field(row) * columns_->field_count() + columns_->field(unknown);
  }
  [[nodiscard]] std::vector<double> central_block_sizes() const;
  /// The largest entry of a row, each over the scale of its block.
  [[nodiscard]] double strength(int row) const;
  void drop_noise(int row);

  std::vector<std::vector<Coupling>> rows_;
  const MeshPoints* columns_;
  std::vector<double> scales_;  ///< fields x fields
};

/// The rows or the columns of a matrix, after checking its form. `what` names it in messages.
std::vector<std::vector<Coupling>> lines_of(const SparseMatrix& matrix, int rows, bool by_columns,
                                            const std::string& what);

}  // namespace lfakit::detail
