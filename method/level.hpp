// One level of a cycle, and the steps on it.
#pragma once

#include <optional>
#include <vector>
#include "method/schemes/colouring.hpp"
#include "method/schemes/relaxation.hpp"
#include "method/weights/formula.hpp"
#include "model/stencil/units.hpp"

namespace lfakit::detail {

inline constexpr int max_sweeps = 1000;
inline constexpr int max_wall_width = 64;

struct LevelOperator {
  Layout layout;
  Index3 cell = ones;  ///< the size of a cell, in cells of the finest level
  Stencil stencil{};
  std::vector<Term> terms{};  ///< the stencil is their sum; empty if it is a product
  /// The index of its first field among all fields of the hierarchy; the fields of subspaces follow
  /// the model's.
  int first_field = 0;
  Units units{};  ///< the scaling of the fields; empty if they are unscaled

  /// The size of a tile, in cells of the finest level.
  [[nodiscard]] Index3 span() const { return cell * layout.tile(); }
};

/// The projected system R K T, which a step may relax instead of the level's operator K.
struct Subspace {
  LevelOperator inner;
  Transfers transfers;  ///< R and T; the subspace takes the place of the coarse level
};

/// A step without its weights and its number of sweeps. Steps that differ only in weights or sweeps
/// share a Relaxer.
struct Relaxer {
  Step step;
  Needs needs{};
  std::optional<Colouring> colouring{};
  Scheme scheme{};  ///< `plan_hierarchy` leaves `scheme` and `subspace` empty
  std::optional<Subspace> subspace{};

  /// The triangular solves of its sweep.
  [[nodiscard]] std::vector<std::shared_ptr<const Solve>> triangles() const;
  /// Whether this triangular solve uses a splitting of the level's operator itself.
  [[nodiscard]] bool splits_level_operator(const Solve& triangle) const {
    return !subspace && std::get<TriangularSolve>(triangle.kind).matrix.is_relaxed_operator();
  }
};

struct LevelStep {
  int relaxer;
  Formula omega, alpha, beta;
  std::vector<Formula> polynomial{};
};

struct Level : LevelOperator {
  explicit Level(LevelOperator level_operator) : LevelOperator(std::move(level_operator)) {}

  bool is_galerkin = false;
  std::vector<Relaxer> relaxers;
  std::vector<LevelStep> steps;
  std::vector<int> pre, post;  ///< indices into `steps`, one for each sweep

  [[nodiscard]] bool is_along_walls(int step) const {
    return relaxers[steps[step].relaxer].step.wall_width.has_value();
  }

  // The correction from the next level.
  Formula scale;
  std::optional<int> visits;  ///< if unset, the cycle's shape decides
  Transfers transfers;        ///< empty if the next level has the same unknowns
};

}  // namespace lfakit::detail
