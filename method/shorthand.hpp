// A Cycle is a shorthand for a Method. `expand` writes it out, and later code sees only the Method.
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

/// A method, together with the settings that a Method leaves to the Cycle.
struct Recipe {
  Method method;
  WeightTable weights{};
  int levels = 2;  ///< the maximum, including the level of a defect correction
  Shape shape = Shape::V;
  Index3 coarsening = ones;  ///< this and `coarse` are defaults for each level's rule
  CoarseOperator coarse = CoarseOperator::galerkin;
  bool defect_correction = false;
  /// Whether the smoothing factor refers to one sweep rather than to all pre-smoothing steps.
  bool smooths_with_one_sweep = false;

  /// The rule for a level, with unset entries filled in from the method's general settings.
  [[nodiscard]] LevelRule rule(int level) const;
};

Recipe expand(const Model& model, const Cycle& cycle);

bool has_wall_steps(const Cycle& cycle);

/// Whether level 1 is the model's low-order companion.
bool has_defect_correction(const Model& model, const Method& method);

/// The steps of all levels.
std::vector<const Step*> steps_of(const Method& method);

/// The names of the weights that occur in the method's steps and scales.
std::set<std::string> weights_named_by(const Method& method);

/// Whether results depend on h: through the model, or through an operator of the method.
bool depends_on_mesh_size(const Model& model, const Cycle& cycle);

std::string name_of(const Relaxation& relaxation);

/// The Relaxation type with this name or alias, with default settings; empty if the relaxation has
/// no such type.
std::optional<Relaxation> relaxation_named(const std::string& name);

}  // namespace lfakit::detail
