// Every relaxation is one of a few schemes. The analysis and the solver each implement those.
#pragma once

#include <variant>
#include <vector>

#include "model/model_data.hpp"

namespace lfakit::detail {

/// For each stage in turn: x += omega sum_i V_i^T W_i (V_i K V_i^T)^-1 V_i (b - K x), where W_i is
/// 1 / (patches of the stage that hold the unknown). Each patch repeats in every tile.
struct PatchScheme {
  std::vector<std::vector<Patch>> stages;
  /// The cell or block of each patch of the only stage, for a colouring; empty if there can be
  /// none.
  std::vector<Index3> cells{};
};

/// For each pass in turn, with D the diagonal of K and L the other entries that the pass keeps:
/// x += omega (D + omega L)^-1 r in a sweep, and x += omega (D + L)^-1 r on lines.
struct SplittingScheme {
  struct Pass {
    enum class Kind { line_x, line_y, line_z, forward, backward };
    Kind kind;
    SweepOrder order{};
  };
  std::vector<Pass> passes;

  static bool is_sweep(const Pass& pass) { return pass.kind >= Pass::Kind::forward; }
  /// Whether an entry of K off the diagonal belongs to L.
  static bool keeps(const Pass& pass, const Layout& layout, const Entry& entry);
  /// Whether an entry belongs to D + L.
  static bool solves(const Pass& pass, const Layout& layout, const Entry& entry) {
    return on_diagonal(entry) || keeps(pass, layout, entry);
  }
};

/// d = momentum d + gain D^-1 (r - K e), e += d for each step; then x += omega e.
struct PolynomialScheme {
  struct Step {
    double momentum, gain;
  };
  std::vector<Step> steps;
};

/// For K = [A G; B -C], D = diag(A) and S = B D^-1 G + alpha C:
///   S dp = B D^-1 r_u - alpha r_p, by Jacobi sweeps with weight beta from zero, or exactly;
///   du = D^-1 (r_u - G dp) / alpha, where Uzawa leaves out G dp;   x += omega (du, dp).
struct SaddleScheme {
  int schur_sweeps = 1;
  bool updates_velocity = true;
};

/// x += omega M r
struct StencilScheme {
  Stencil multiplier;
};

using Scheme =
    std::variant<PatchScheme, SplittingScheme, PolynomialScheme, SaddleScheme, StencilScheme>;

/// One value, or one for each axis.
Index3 per_axis(const std::string& option, const std::vector<int>& values, int dimension, int high);

}  // namespace lfakit::detail
