// Null vectors that are constants, or rotations.
#pragma once

#include <span>
#include <vector>

#include "assembly/rows.hpp"

namespace lfakit::detail {

/// What null vectors are made of: a constant on the unknowns at each point of the layout and, where
/// no wall keeps a body from turning, a slope of each field along each axis.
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

  /// Calls visit(shape, its value) for those that live on this unknown.
  template <class Visit>
  void for_each_at(const Site& site, const Visit& visit) const {
    visit(site.point, 1.0);
    int shape = layout().size() + layout()[site.point].field * static_cast<int>(axes_.size());
    for (const int axis : axes_)
      visit(shape++, layout().position(site)[axis] / grid_->size()[axis]);
  }

  [[nodiscard]] double value(std::span<const double> shares, const Site& site) const {
    double sum = 0;
    for_each_at(site, [&](int shape, double own) { sum += shares[shape] * own; });
    return sum;
  }

 private:
  [[nodiscard]] const Layout& layout() const { return grid_->layout(); }

  const Grid* grid_;
  std::vector<int> axes_;  // of the slopes
};

/// A vector as its share of each of the NullShapes.
using NullVector = std::vector<double>;

/// A basis of those that the matrix, or its transpose, takes to zero. It must be in natural units.
std::vector<NullVector> null_basis(const SparseMatrix& matrix, std::span<const Site> sites,
                                   const NullShapes& shapes, bool transposed);

/// The same for an operator on a grid, in any units.
std::vector<NullVector> null_basis(const Rows& rows);

}  // namespace lfakit::detail
