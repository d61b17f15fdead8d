#pragma once

#include <optional>
#include <vector>

#include "assembly/rows.hpp"

namespace lfakit::detail {

/// One stage of a patch relaxation as matrices: x += omega update r.
///
/// If each patch has one constraint p of its own, its inverse M is that of the other unknowns alone
/// plus M[:, p] M[p, :] / M[p, p]. The first part does not couple the components of a velocity, so
/// it has half the entries. `gather` then comes first, and replaces each r_p by M[p, :] r.
struct PatchRows {
  std::optional<Rows> gather;
  Rows update;

  /// `gather`, which must be set, with the identity on the other unknowns.
  [[nodiscard]] Rows square_gather() const;
};

PatchRows patch_rows(const std::vector<Patch>& patches, const Rows& op);

}  // namespace lfakit::detail
