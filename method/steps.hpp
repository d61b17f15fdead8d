// From the steps of a method to those of a level.
#pragma once

#include "method/level.hpp"

namespace lfakit::detail {

/// Gives a level its steps, as far as a plan needs them. `weights` are the names of all.
void plan_steps(Level& level, const LevelRule& rule, const ModelData& model,
                const std::vector<std::string>& weights);

/// Completes a relaxer on a level that has its stencil, for cells of this size.
void build_relaxer(Relaxer& relaxer, const LevelOperator& level, const ModelData& model,
                   const Method& method, const Real3& spacing);

/// The whole scheme of a step: the `plain` scheme of its relaxation, split into its colours, within
/// its polynomial.
Scheme step_scheme(const Relaxer& relaxer, const RelaxedUnknowns& unknowns,
                   const std::function<Scheme(const Relaxed&)>& plain);

}  // namespace lfakit::detail
