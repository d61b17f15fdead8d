// The patches of each patch relaxation.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "model/model_data.hpp"
#include "support/linalg/blocks.hpp"

namespace lfakit::detail {

// The patches of one cell, for a one-cell layout.
std::vector<Patch> point_patches(const Layout& cell);
std::vector<Patch> collective_patches(const Layout& cell);
std::vector<Patch> vanka_patches(const std::string& name, const ModelData& model,
                                 const Layout& cell);

/// The patch that Vanka uses when none is named.
std::string default_patch(const ModelData& model);

/// A cell's patches, placed in every cell of a tile and grouped by that cell modulo `colours`.
std::vector<std::vector<Patch>> coloured(const std::vector<Patch>& patches, const Layout& layout,
                                         const Index3& colours);

std::vector<Patch> block_patches(const Layout& layout, const Index3& block);
std::vector<std::vector<Patch>> red_black_patches(const Layout& layout);

/// V K V^T, given the row of K at each member. A row need last only until the next is asked for.
Blocks patch_matrix(const Patch& patch,
                    const std::function<std::span<const Entry>(const Site&)>& row_at);

/// Its inverse, for which K should be in natural units. Throws ComputationError if there is none.
Blocks patch_inverse(const Patch& patch,
                     const std::function<std::span<const Entry>(const Site&)>& row_at);

}  // namespace lfakit::detail
