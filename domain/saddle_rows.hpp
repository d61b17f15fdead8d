#pragma once

#include "domain/step_rows.hpp"

namespace lfakit::detail {

/// The matrices of Braess-Sarazin and Uzawa for K = [A G; B -C], with D = diag(A) or a stencil for
/// D^-1. Each has the full size, with no entries outside its own block.
struct SaddleRows {
  SaddleRows(const RelaxedRows& relaxed, const SaddleScheme& scheme);

  /// The same, with the Schur complement cut to what couples each unknown to itself.
  [[nodiscard]] SaddleRows centred() const;

  Rows b, g, d_inverse;
  RelaxedRows velocity;  ///< [A 0; 0 I]
  Rows b_d_inverse;
  Rows b_d_inverse_g;
  Rows minus_c;
  /// [D^-1, -D^-1 G; 0, I], for (r_u, dp); Uzawa has no G. Its velocity rows lack the 1 / alpha.
  Rows update;
  /// Two entries on the diagonal of each constraint: that of B D^-1 G, then that of C. In a band
  /// they are those of the whole matrix.
  Rows schur_diagonals;
};

}  // namespace lfakit::detail
