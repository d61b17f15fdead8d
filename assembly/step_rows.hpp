// Where a step relaxes on a mesh: in its subspace, and within its band along the walls.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <utility>
#include "assembly/rows.hpp"

namespace lfakit::detail {

/// The matrices that a relaxation scheme is built from.
struct RelaxedRows {
  Rows matrix;  ///< restricted to the band's rows and columns
  /// Not restricted to the band; a Schur complement takes its diagonal from this matrix.
  Rows whole;
};

/// The matrices of one step. They stay valid as long as any copy of this object exists.
class StepRows {
 public:
  /// `level` is the level's operator.
  StepRows(const Relaxer& relaxer, const Rows& level);

  RelaxedRows relaxed;              ///< K, or R K T
  std::optional<Rows> restriction;  ///< R and T, if there is a subspace
  std::optional<Rows> prolongation;
  /// For a band: the rows of K whose residual is needed, with all their columns.
  std::optional<Rows> equations;

 private:
  const Grid& keep(Grid grid);

  std::vector<std::shared_ptr<const Grid>> grids_;
};

/// D + share L, for one pass of a splitting.
Rows splitting_rows(const Pass& pass, const Rows& rows, double share);

/// The free unknowns in the order of a pass, with their keys.
std::vector<std::pair<Pass::Key, Site>> keyed_sites(const Pass& pass, const Grid& grid);
std::vector<Site> sweep_order(const Pass& pass, const Grid& grid);

}  // namespace lfakit::detail
