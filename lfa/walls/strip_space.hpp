// A strip has Fourier modes along its periodic axes, and real unknowns across the others. A box is
// a strip with no periodic axis.
#pragma once

#include <vector>

#include "assembly/grid.hpp"

namespace lfakit::detail {

/// One block for each harmonic, or two for its real and imaginary parts, with padding at both ends.
/// In a block the unknowns of one point of the layout lie side by side along the first axis with
/// walls. Slots that hold no free unknown mean nothing, but must be zero where a matrix reads them.
using StripVector = std::vector<double>;

/// Where the unknowns of one grid lie in a block.
class StripSpace {
 public:
  static constexpr int slice = 4;  ///< rows that are computed at once; also the size of the padding

  /// Along a periodic axis the grid is one period of the whole cycle, so each of its tiles stands
  /// for a harmonic. Both arguments must outlive this object.
  StripSpace(const LevelOperator& level, const Grid& grid);

  [[nodiscard]] const LevelOperator& level() const { return *level_; }
  [[nodiscard]] const Grid& grid() const { return *grid_; }
  [[nodiscard]] int line_axis() const { return line_axis_; }
  [[nodiscard]] int block() const { return block_; }
  /// The number of harmonics along each axis; 1 across the walls.
  [[nodiscard]] const Index3& harmonics() const { return harmonics_; }
  /// Tiles along each axis; 1 along the walls.
  [[nodiscard]] const Index3& extent() const { return extent_; }
  [[nodiscard]] bool is_box() const { return !grid_->domain().has_periodic_axis(); }

  [[nodiscard]] int slot(const Site& site) const {
    return site.point * line_ + site.tile[0] * strides_[0] + site.tile[1] * strides_[1] +
           site.tile[2] * strides_[2];
  }
  /// In cells of the finest level; 0 across the walls.
  [[nodiscard]] Real3 position_along(const Site& site) const;
  [[nodiscard]] Real3 frequency(const Real3& theta, const Index3& harmonic) const;

  /// The `sites` that a block holds, which lie in the first tile along the walls.
  [[nodiscard]] std::vector<Site> in_block(std::vector<Site> sites) const;
  /// Where these sites are in a vector, block after block. `width` is 1 if real, else 2.
  [[nodiscard]] std::vector<int> indices(const std::vector<Site>& sites, int width) const;
  [[nodiscard]] std::size_t vector_size(int width) const {
    return static_cast<std::size_t>(block_) * volume(harmonics_) * width + 2 * slice;
  }

 private:
  const LevelOperator* level_;
  const Grid* grid_;
  int line_axis_ = -1;
  int line_ = 0;
  int block_ = 0;
  Index3 harmonics_ = ones;
  Index3 extent_ = ones;
  Index3 strides_{};
};

}  // namespace lfakit::detail
