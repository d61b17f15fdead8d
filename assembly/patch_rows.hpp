#pragma once

#include <optional>
#include <vector>

#include "assembly/rows.hpp"

namespace lfakit::detail {

/// One stage of a patch relaxation as matrices: x += omega update r.
///
/// If each patch has exactly one constraint unknown p, shared with no other patch, then the patch
/// inverse M is the inverse of the block of the other unknowns plus M[:, p] M[p, :] / M[p, p]. The
/// first part does not couple the components of a velocity, so it has half the entries. `gather` is
/// then applied first, and replaces each r_p by M[p, :] r.
struct PatchRows {
  std::optional<Rows> gather;
  Rows update;

  /// `gather`, which must be set, with the identity on the other unknowns.
  [[nodiscard]] Rows square_gather() const;
};

PatchRows patch_rows(const std::vector<Patch>& patches, const Rows& op);

}  // namespace lfakit::detail
