// The grids and matrices of all levels, as rows that any back end can assemble.
#pragma once

#include <optional>
#include <vector>

#include "assembly/rows.hpp"

namespace lfakit::detail {

class LevelRows {
 public:
  /// The domain must hold whole tiles of every level.
  LevelRows(Hierarchy source, const Domain& domain,
            const std::shared_ptr<const Distribution>& distribution = {});
  LevelRows(const Model& model, const Cycle& cycle, const MeshOptions& mesh)
      : LevelRows(make_hierarchy(model, cycle, cell_size(mesh)), Domain(model, mesh)) {}
  LevelRows(const LevelRows&) = delete;
  LevelRows& operator=(const LevelRows&) = delete;

  struct Matrices {
    Rows op{};
    /// To the next level; unset if that level has the same unknowns.
    std::optional<Rows> restriction{};
    std::optional<Rows> prolongation{};
  };

  Hierarchy hierarchy;
  std::vector<Grid> grids;
  std::vector<Matrices> levels;
};

}  // namespace lfakit::detail
