// Which frequencies a coarse mesh stands for, and which are left to the relaxation.
#pragma once

#include "model/model_data.hpp"

namespace lfakit::detail {

struct LowFrequencies {
  /// In radians for a cell; on a finer mesh they go beyond pi.
  [[nodiscard]] bool contains(const Real3& theta) const;
  [[nodiscard]] bool is_box() const;

  LatticeBasis coarse{};      ///< a frequency is low if it turns by at most pi along each vector
  Index3 subdivision = ones;  ///< if the points of a cell are those of a finer mesh: how many
};

/// The vectors are the shortest in the model's own geometry, as the shape of its prolongation shows
/// that. So they do not depend on the coordinates that it is written in.
LowFrequencies low_frequencies(const ModelData& model, const Index3& coarsening);

}  // namespace lfakit::detail
