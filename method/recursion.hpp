// The multigrid recursion, shared by symbols, strips, meshes and PETSc.
#pragma once

#include <algorithm>
#include "method/weights/weights.hpp"

namespace lfakit::detail {

/// Backward is the order of the transposed cycle.
enum class Order { forward, backward };

/// One cycle on K x = b. `Equation` holds x and b in the back end's format. The back end provides:
///   solve(level, equation)                    true if it handled this and all coarser levels
///   relax(level, step, equation)              one sweep
///   descend(level, equation)                  the next level's equation for the residual; x = 0
///   correct(level, scale, coarse, equation)   x += scale P coarse.x
template <class Backend, class Equation>
void run_cycle(const Hierarchy& hierarchy, const CycleWeights& weights, Backend& backend,
               Equation& equation, int level, Shape shape, Order order = Order::forward) {
  if (backend.solve(level, equation)) return;
  const bool is_forward = order == Order::forward;
  const LevelWeights& level_weights = weights.levels[level];
  const auto relax = [&](const std::vector<int>& sweeps) {
    for (std::size_t k = 0; k < sweeps.size(); ++k) {
      const int step = sweeps[is_forward ? k : sweeps.size() - 1 - k];
      if (level_weights.steps[step].omega != 0) backend.relax(level, step, equation);
    }
  };

  const Level& plan = hierarchy.levels[level];
  relax(is_forward ? plan.pre : plan.post);
  if (auto visits = hierarchy.coarse_visits(level, shape); !visits.empty()) {
    if (!is_forward) std::reverse(visits.begin(), visits.end());
    Equation coarse = backend.descend(level, equation);
    for (const Shape visit : visits)
      run_cycle(hierarchy, weights, backend, coarse, level + 1, visit, order);
    backend.correct(level, level_weights.scale, coarse, equation);
  }
  relax(is_forward ? plan.post : plan.pre);
}

}  // namespace lfakit::detail
