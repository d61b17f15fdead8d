// What the patch relaxations share.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "method/schemes/scheme.hpp"
#include "support/linalg/blocks.hpp"

namespace lfakit::detail {

/// The unknowns in a closed box, with or without those of constraints.
Patch unknowns_within(const Layout& layout, const Real3& low, const Real3& high, bool constraints);

/// The Vanka patches of one cell, for a one-cell layout.

std::vector<Patch> vanka_patches(const std::string& name, const ModelData& model,
                                 const Layout& cell);

/// The patch that Vanka uses when none is named.
std::string default_patch(const ModelData& model);

/// A cell's patches, placed in every cell of a tile and grouped by that cell modulo `colours`.
std::vector<std::vector<Patch>> coloured(const std::vector<Patch>& patches, const Layout& layout,
                                         const Index3& colours);

/// Like `coloured`, but with all patches in a single stage.
PatchSet in_every_cell(const std::vector<Patch>& patches, const Layout& layout);

/// The patch matrix V K V^T, given the row of K at each member. A row has to stay valid only until
/// the next call of `row_at`.
Blocks patch_matrix(const Patch& patch,
                    const std::function<std::span<const Entry>(const Site&)>& row_at);

/// The inverse of `patch_matrix`; K should be in natural units. Throws ComputationError if the
/// matrix is singular.
Blocks patch_inverse(const Patch& patch,
                     const std::function<std::span<const Entry>(const Site&)>& row_at);

}  // namespace lfakit::detail
