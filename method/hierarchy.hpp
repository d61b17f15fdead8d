// A model and a cycle, resolved into levels. Symbols and solvers both start from here.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lfakit/cycle.hpp"
#include "method/scheme.hpp"
#include "model/model_data.hpp"

namespace lfakit::detail {

struct Level {
  Layout layout;
  Index3 cell = ones;  ///< the size of a cell, in cells of the finest level
  Stencil stencil{};
  std::vector<Term> terms{};       ///< what the stencil is the sum of; empty if it is R K P
  std::optional<Scheme> scheme{};  ///< unset if the level is not relaxed
  int pre = 0;
  int post = 0;
  Transfers transfers{};  ///< to the next level; empty if that has the same unknowns

  /// The size of a tile, in cells of the finest level.
  [[nodiscard]] Index3 span() const { return cell * layout.tile(); }
  /// Null unless the level is relaxed by one.
  [[nodiscard]] const SplittingScheme* splitting() const {
    return scheme ? std::get_if<SplittingScheme>(&*scheme) : nullptr;
  }
};

struct Hierarchy {
  Cycle cycle;  ///< with the model's defaults filled in
  Index3 coarsening = ones;
  bool defect_correction = false;  ///< level 1 is the low-order companion of level 0
  std::vector<Level> levels{};     ///< the last is solved exactly, unless it is the only one

  [[nodiscard]] int size() const { return static_cast<int>(levels.size()); }
  [[nodiscard]] int dimension() const { return levels.front().layout.dimension(); }
  [[nodiscard]] bool is_solved_exactly(int level) const { return level > 0 && level + 1 == size(); }
  /// Whether the correction on this level comes from the companion: no transfers, damped by tau.
  [[nodiscard]] bool corrects_defect(int level) const { return defect_correction && level == 0; }

  /// The cycles on level + 1, one after the other, that a cycle of this shape on `level` calls for.
  [[nodiscard]] std::vector<Shape> coarse_visits(int level, Shape shape) const;
};

/// Checks the cycle against the model and fills in what is unset.
Cycle resolve_cycle(const Model& model, const Cycle& cycle);

/// The levels with their layouts and sweeps only: enough to size a symbol or a mesh.
Hierarchy plan_hierarchy(const Model& model, const Cycle& cycle);

/// The complete levels, for cells of size h.
Hierarchy make_hierarchy(const Model& model, const Cycle& cycle, double h);

/// The model's own operator, as a level without relaxation.
Level finest_level(const Model& model, double h);

/// 1 / cells, after checking it.
double mesh_size(int cells);

}  // namespace lfakit::detail
