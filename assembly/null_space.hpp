// Null vectors that are constants, or rotations.
#pragma once

#include <span>
#include <vector>

#include "assembly/rows.hpp"

namespace lfakit::detail {

/// The functions ("shapes") whose span is searched for null vectors: a constant on the unknowns at
/// each point of the layout and, if no wall prevents rigid-body rotation, a linear function for
/// each field and axis.
class NullShapes {
 public:
  /// The grid must outlive this object.
  explicit NullShapes(const Grid& grid);

  [[nodiscard]] int size() const {
    return layout().size() + static_cast<int>(layout().fields().size() * axes_.size());
  }
  [[nodiscard]] int field(int shape) const {
    return shape < layout().size() ? layout()[shape].field
                                   : (shape - layout().size()) / static_cast<int>(axes_.size());
  }

  /// Calls visit(shape, its value) for each shape whose support includes this unknown.
  template <class Visit>
  void for_each_at(const Site& site, const Visit& visit) const {
    visit(site.point, 1.0);
    int shape = layout().size() + layout()[site.point].field * static_cast<int>(axes_.size());
    for (const int axis : axes_)
      visit(shape++, layout().position(site)[axis] / grid_->size()[axis]);
  }

  [[nodiscard]] double value(std::span<const double> coefficients, const Site& site) const {
    double sum = 0;
    for_each_at(site,
                [&](int shape, double shape_value) { sum += coefficients[shape] * shape_value; });
    return sum;
  }

 private:
  [[nodiscard]] const Layout& layout() const { return grid_->layout(); }

  const Grid* grid_;
  std::vector<int> axes_;  // the axes that have linear functions
};

/// A vector as its coefficients with respect to the NullShapes.
using NullVector = std::vector<double>;

/// A basis of the null vectors of the matrix, or of its transpose, within the span of the shapes.
/// The matrix must be in natural units.
std::vector<NullVector> null_basis(const SparseMatrix& matrix, std::span<const Site> sites,
                                   const NullShapes& shapes, bool transposed);

/// The same for an operator on a grid, in any units.
std::vector<NullVector> null_basis(const Rows& rows);

}  // namespace lfakit::detail
