// Every relaxation is one of a few schemes. The analysis and the solver each implement those.
#pragma once

#include <variant>
#include <vector>

#include <optional>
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

/// For each pass in turn, with D the blocks of K and L what couples them to earlier ones:
/// x += omega (D + omega L)^-1 r, or with omega outside, x += omega (D + L)^-1 r.
struct SplittingScheme {
  std::vector<Pass> passes;
  bool damps_outside = false;
};

/// x += omega (D + U)^-1 D (D + L)^-1 r, for the factors L + D + U of ILU(fill) in this order.
struct IncompleteScheme {
  Pass order;
  int fill = 0;
};

/// d = momentum d + gain D^-1 (r - K e), e += d for each step; then x += omega e.
struct PolynomialScheme {
  struct Step {
    double momentum, gain;
  };
  std::vector<Step> steps;
};

/// x += omega M r
struct StencilScheme {
  Stencil multiplier;
};

using VelocityScheme =
    std::variant<PatchScheme, SplittingScheme, IncompleteScheme, PolynomialScheme, StencilScheme>;

/// For K = [A G; B -C], M = diag(A)^-1 and S = B M G + alpha C:
///   S dp = B M r_u - alpha r_p, by Jacobi sweeps with weight beta from zero, or exactly;
///   du = M (r_u - G dp) / alpha, where Uzawa leaves out G dp;   x += omega (du, dp).
struct SaddleScheme {
  int schur_sweeps = 1;
  bool updates_velocity = true;
  std::optional<VelocityScheme> velocity{};  ///< one sweep of this on `velocity_operator` is M

  /// Whether M is no stencil. Jacobi then divides by the diagonal that S has for diag(A)^-1.
  [[nodiscard]] bool is_nested() const;
};

/// [A 0; 0 I], for an operator or for some of its rows.
Stencil velocity_operator(const Stencil& stencil, const Layout& layout);

using Scheme = std::variant<PatchScheme, SplittingScheme, IncompleteScheme, PolynomialScheme,
                            SaddleScheme, StencilScheme>;

/// One value, or one for each axis.
Index3 per_axis(const std::string& option, const std::vector<int>& values, int dimension, int high);

}  // namespace lfakit::detail
