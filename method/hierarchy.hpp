// A model and a cycle, resolved into levels. Symbols and solvers both start from here.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lfakit/cycle.hpp"
#include "method/level.hpp"
#include "method/low_frequencies.hpp"
#include "method/weights/weight_table.hpp"

namespace lfakit::detail {

inline constexpr int max_cells = 1 << 20;  ///< along one axis

struct Hierarchy {
  WeightTable weights;
  Shape shape = Shape::V;
  Index3 coarsening = ones;  ///< of the first multigrid level: what sets high frequencies apart
  bool lowers_degree_first = false;     ///< that level keeps its mesh instead
  bool defect_correction = false;       ///< level 1 is the low-order companion of level 0
  bool is_capped = false;               ///< it would have no more levels if more were asked for
  std::vector<Level> levels{};          ///< the last is solved exactly, unless it is the only one
  std::vector<int> smoothing{};         ///< the sweeps on level 0 that the smoothing factor is of
  int field_count = 0;                  ///< with those of the subspaces
  std::vector<std::string> warnings{};  ///< where the method is not followed to the letter
  LowFrequencies low{};                 ///< on level 0

  [[nodiscard]] int size() const { return static_cast<int>(levels.size()); }
  [[nodiscard]] int dimension() const { return levels.front().layout.dimension(); }
  [[nodiscard]] bool is_solved_exactly(int level) const { return level > 0 && level + 1 == size(); }
  /// Whether the correction on this level comes from the companion, with no transfers.
  [[nodiscard]] bool corrects_defect(int level) const { return defect_correction && level == 0; }

  /// The cycles on level + 1, one after the other, that a cycle of this shape on `level` calls for.
  [[nodiscard]] std::vector<Shape> coarse_visits(int level, Shape own) const;
};

/// Why the model cannot have this kind of operator on cells of this size, if so.
std::optional<std::string> obstacle_to(CoarseOperator kind, const ModelData& model,
                                       bool has_lower_degree, const Index3& cell);

/// The levels with their layouts and sweeps only: enough to size a symbol or a mesh.
Hierarchy plan_hierarchy(const Model& model, const Cycle& cycle);

/// The complete levels, for cells of size h.
Hierarchy make_hierarchy(const Model& model, const Cycle& cycle, double h);

/// The model's own operator.
LevelOperator finest_level(const Model& model, double h);

/// The sides of the level's cells.
Real3 spacing_of(const LevelOperator& level, const ModelData& model, double h);

/// 1 / cells, after checking it.
double mesh_size(int cells);

}  // namespace lfakit::detail
