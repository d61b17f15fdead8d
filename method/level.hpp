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
  std::vector<Term> terms{};  ///< what the stencil is the sum of; empty if it is a product
  int first_field = 0;  ///< of the hierarchy's, where a subspace has its own after the model's
  Units units{};        ///< by which the fields have been scaled; empty if they are the model's

  /// The size of a tile, in cells of the finest level.
  [[nodiscard]] Index3 span() const { return cell * layout.tile(); }
};

/// Where a step relaxes if not on its level's own equations: on R K T.
struct Subspace {
  LevelOperator inner;
  Transfers transfers;  ///< R and T, with the subspace for the coarse side
};

/// All of a step but its weights and its sweeps. Steps that differ only in those share one.
struct Relaxer {
  Step step;
  Needs needs{};
  std::optional<Colouring> colouring{};
  Scheme scheme{};  ///< these two are not in a plan
  std::optional<Subspace> subspace{};

  /// The triangular solves of its sweep.
  [[nodiscard]] std::vector<std::shared_ptr<const Solve>> triangles() const;
  /// Whether one of those solves with a part of the level's own operator.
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
  explicit Level(LevelOperator own) : LevelOperator(std::move(own)) {}

  bool is_galerkin = false;
  std::vector<Relaxer> relaxers;
  std::vector<LevelStep> steps;
  std::vector<int> pre, post;  ///< of `steps`, once for each sweep

  [[nodiscard]] bool is_along_walls(int step) const {
    return relaxers[steps[step].relaxer].step.wall_width.has_value();
  }

  // The correction from the next level.
  Formula scale;
  std::optional<int> visits;  ///< unset: by the shape
  Transfers transfers;        ///< empty if that has the same unknowns
};

}  // namespace lfakit::detail
