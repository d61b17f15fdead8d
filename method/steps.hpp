// From the steps of a method to those of a level.
#pragma once

#include "method/level.hpp"

namespace lfakit::detail {

/// Adds a level's steps, without building their schemes. `weights` lists the names of all weights.
void plan_steps(Level& level, const LevelRule& rule, const ModelData& model,
                const std::vector<std::string>& weights);

/// Builds a relaxer's scheme and subspace, for cells of this size. The level must have its stencil.
void build_relaxer(Relaxer& relaxer, const LevelOperator& level, const ModelData& model,
                   const Method& method, const Real3& spacing);

/// The complete scheme of a step: the `plain` scheme of its relaxation, split into colours and then
/// wrapped in a polynomial, if the step asks for either.
Scheme step_scheme(const Relaxer& relaxer, const RelaxedUnknowns& unknowns,
                   const std::function<Scheme(const Relaxed&)>& plain);

}  // namespace lfakit::detail
