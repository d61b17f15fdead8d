#include <cmath>

#include "method/shorthand.hpp"
#include "optimize/tuner.hpp"
#include "solvers/mesh_check.hpp"
#include "support/parallel.hpp"
#include "support/progress.hpp"

namespace lfakit {
namespace {

using namespace detail;

/// The coarsest mesh that still behaves like the given one.
ScaledMesh small_mesh(const Model& model, const Cycle& cycle, const MeshOptions& mesh) {
  // Where h enters the operator, as with a flow or a wave, a coarser mesh is a different problem.
  const double most_unknowns = depends_on_mesh_size(model, cycle) ? 70'000 : 5000;
  ScaledMesh small{cycle, mesh};
  while (model.data().layout.size() * std::pow(cells_across(small.mesh), model.dimension()) >
         most_unknowns) {
    const auto coarser = scaled_mesh(model, small.cycle, small.mesh, Scale::coarser);
    if (!coarser) break;
    small = *coarser;
  }
  return small;
}

/// Takes the best of a few starts with decreasing omega. Runs BOBYQA from there, and then
/// Nelder-Mead for as long as the factor is poor and falling.
Candidate short_search(const MeasuredObjective& objective, const WeightSpace& space,
                       const Hierarchy& plan) {
  const int evaluations = 4 + 8 * static_cast<int>(space.names().size());
  std::vector<Candidate> starts;
  for (const double omega : {1.0, 0.8, 0.6, 0.4, 0.2})
    starts.push_back({space.point(plan, {{"omega0", omega}}), INFINITY});
  Progress progress("choosing weights: trial");
  const auto cost = [&](const Point& x) {
    const double value = objective.estimate(x);
    progress.advance();
    return value;
  };
  parallel_for(starts.size(), [&](std::size_t k) { starts[k].value = cost(starts[k].x); });
  Candidate best = starts.front();
  for (const Candidate& start : starts) best = start.value < best.value ? start : best;
  const auto tracked = [&](const Point& x) {
    const double value = cost(x);
    if (value < best.value) best = {x, value};
    return value;
  };
  minimize(DirectSearch::bobyqa, tracked, space.box(), Point(best.x), 0.1, evaluations);
  constexpr double poor_factor = 0.6;
  constexpr int most_rounds = 4;
  for (int round = 0; round < most_rounds && best.value > std::log(poor_factor); ++round) {
    const double before = best.value;
    minimize(DirectSearch::nelder_mead, tracked, space.box(), Point(best.x), 0.3, 2 * evaluations);
    if (best.value > before - 0.01) break;
  }
  return best;
}

}  // namespace

Weights quick_weights(const Model& model, const Cycle& cycle, const MeshOptions& mesh) {
  check_levels(model, cycle, mesh, 2 * fgmres_restart);
  const ScaledMesh small = small_mesh(model, cycle, mesh);
  const Hierarchy plan = plan_hierarchy(model, small.cycle);
  const WeightSpace space(plan, {});
  const auto search = [&](TuneOptions::Goal goal) {
    const TuneOptions options{.goal = goal,
                              .measure = {.tolerance = 0, .relative_tolerance = 1e-8}};
    return short_search(MeasuredObjective(model, small.cycle, small.mesh, space, options), space,
                        plan);
  };
  // On a small mesh FGMRES makes up for a few slow modes, of which a large mesh has many. So the
  // cycle should converge by itself, if it can.
  if (cells_across(small.mesh) < cells_across(mesh)) {
    constexpr double good_factor = 0.8;
    const Candidate best = search(TuneOptions::Goal::asymptotic_factor);
    if (best.value < std::log(good_factor)) return space.weights(space.rounded(best.x, 2));
  }
  return space.weights(space.rounded(search(TuneOptions::Goal::fgmres_iterations).x, 2));
}

}  // namespace lfakit
