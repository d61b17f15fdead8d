// A Cycle is a shorthand. `expand` writes it out, and nothing after that knows the short form.
#pragma once

#include <set>
#include <string>
#include <vector>
#include "method/schemes/relaxation.hpp"
#include "method/weights/weight_table.hpp"

namespace lfakit::detail {

/// Checks the cycle against the model and fills in what is unset. The relaxation ends up in
/// `relax`.
Cycle resolve_cycle(const Model& model, const Cycle& cycle);

/// A method with all that it leaves open.
struct Recipe {
  Method method;
  WeightTable weights{};
  int levels = 2;  ///< at most, with that of a defect correction
  Shape shape = Shape::V;
  Index3 coarsening = ones;  ///< these two hold where a level's rule is silent
  CoarseOperator coarse = CoarseOperator::galerkin;
  bool defect_correction = false;
  bool smooths_with_one_sweep = false;  ///< for the smoothing factor; else with all steps before

  /// With the method's own settings where the level has none.
  [[nodiscard]] LevelRule rule(int level) const;
};

Recipe expand(const Model& model, const Cycle& cycle);

bool has_wall_steps(const Cycle& cycle);

/// Whether level 1 is the model's low-order companion.
bool has_defect_correction(const Model& model, const Method& method);

/// All of them, on whatever level.
std::vector<const Step*> steps_of(const Method& method);

/// The names in the method's steps and scales.
std::set<std::string> weights_named_by(const Method& method);

/// Whether results depend on h: through the model, or through an operator of the method.
bool depends_on_mesh_size(const Model& model, const Cycle& cycle);

std::string name_of(const Relaxation& relaxation);

/// The type of this name or alias, with its default settings; nothing if it has no type.
std::optional<Relaxation> relaxation_named(const std::string& name);

}  // namespace lfakit::detail
