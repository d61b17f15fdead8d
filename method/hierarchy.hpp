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
  /// The coarsening ratio of the first multigrid level, which defines the high frequencies.
  Index3 coarsening = ones;
  bool lowers_degree_first = false;     ///< that level lowers the degree and keeps the mesh
  bool defect_correction = false;       ///< level 1 is the low-order companion of level 0
  bool is_capped = false;               ///< asking for more levels would add none
  std::vector<Level> levels{};          ///< the last is solved exactly, unless it is the only one
  std::vector<int> smoothing{};         ///< the level-0 sweeps that define the smoothing factor
  int field_count = 0;                  ///< including the fields of subspaces
  std::vector<std::string> warnings{};  ///< where the hierarchy deviates from the method
  LowFrequencies low{};                 ///< on level 0

  [[nodiscard]] int size() const { return static_cast<int>(levels.size()); }
  [[nodiscard]] int dimension() const { return levels.front().layout.dimension(); }
  [[nodiscard]] bool is_solved_exactly(int level) const { return level > 0 && level + 1 == size(); }
  /// Whether the correction on this level comes from the companion, with no transfers.
  [[nodiscard]] bool corrects_defect(int level) const { return defect_correction && level == 0; }

  /// The shapes of the recursive cycles on level + 1, in order, for a cycle of this shape on
  /// `level`.
  [[nodiscard]] std::vector<Shape> coarse_visits(int level, Shape cycle_shape) const;
};

/// The reason why the model cannot have this kind of coarse operator on cells of this size, if any.
std::optional<std::string> obstacle_to(CoarseOperator kind, const ModelData& model,
                                       bool has_lower_degree, const Index3& cell);

/// The levels with their layouts and sweeps only: enough to size a symbol or a mesh.
Hierarchy plan_hierarchy(const Model& model, const Cycle& cycle);

/// The complete levels, for cells of size h.
Hierarchy make_hierarchy(const Model& model, const Cycle& cycle, double h);

/// The model's operator on the finest level.
LevelOperator finest_level(const Model& model, double h);

/// The side lengths of the level's cells.
Real3 spacing_of(const LevelOperator& level, const ModelData& model, double h);

/// Returns 1 / cells, after checking the range of `cells`.
double mesh_size(int cells);

}  // namespace lfakit::detail
