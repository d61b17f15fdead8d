// The low frequencies, which the coarse mesh represents. The relaxation must reduce the others.
#pragma once

#include "model/model_data.hpp"

namespace lfakit::detail {

struct LowFrequencies {
  /// `theta` is in radians per cell. If the cell is subdivided, frequencies extend beyond pi.
  [[nodiscard]] bool contains(const Real3& theta) const;
  [[nodiscard]] bool is_box() const;

  LatticeBasis coarse{};      ///< theta is low if |theta . v| <= pi for each basis vector v
  Index3 subdivision = ones;  ///< points per cell along each axis, if they form a finer mesh
};

/// The basis vectors are the shortest in the model's geometry, which is inferred from the shape of
/// its prolongation. So they do not depend on the coordinates in which the model is written.
LowFrequencies low_frequencies(const ModelData& model, const Index3& coarsening);

}  // namespace lfakit::detail
