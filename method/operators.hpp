// The operators that a method defines, as stencils on a level with the cell sides `spacing`.
#pragma once

#include "method/level.hpp"

namespace lfakit::detail {

/// The subspace of a step that has `fields`, `through` or `restriction`.
Subspace make_subspace(const Method& method, const Step& step, const LevelOperator& level,
                       const Real3& spacing);

/// The operator that a step's `multiply` names, on the step's subspace if it has one.
Stencil make_multiplier(const Method& method, const Step& step, const LevelOperator& level,
                        const Real3& spacing);

/// Between one-cell layouts: the model's transfers, or those that the rule names.
Transfers level_transfers(const ModelData& model, const Method& method, const LevelRule& rule,
                          const Layout& coarse, const Layout& fine, const Index3& ratio);

}  // namespace lfakit::detail
