#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "lfakit/error.hpp"
#include "method/shorthand.hpp"
#include "optimize/deadline.hpp"
#include "optimize/reality_check.hpp"
#include "optimize/tuner.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"

namespace lfakit {
namespace {

using namespace detail;

bool is_better(const Measurement& a, const Measurement& b, TuneOptions::Goal goal) {
  const int never = most_measured_iterations + 1;
  if (goal == TuneOptions::Goal::fgmres_iterations && a.fgmres_iterations != b.fgmres_iterations) {
    return a.fgmres_iterations.value_or(never) < b.fgmres_iterations.value_or(never);
  }
  return a.asymptotic_factor < b.asymptotic_factor;
}

/// Measures the given weights, and takes them if they are better and the search could have found
/// them.
void compare_with_given(Tuning& tuning, const Tuner& tuner, const TuneOptions& options) {
  const Hierarchy& hierarchy = tuner.levels().hierarchy();
  Weights given = hierarchy.weights.canonical(options.search.start);
  for (const auto& [name, value] : hierarchy.weights.canonical(options.search.fixed))
    given[name] = value;
  given = weights_in_use(hierarchy, given);
  try {
    tuning.given = measure(tuner.levels(), resolve_weights(hierarchy, given), options.measure);
  } catch (const ComputationError& error) {
    tuning.warnings.push_back(
        fmt::format("the given weights could not be measured: {}", error.what()));
    return;
  }
  if (is_better(tuning.measured, *tuning.given, options.goal)) return;
  const auto excluded = [&](const auto& bound) {
    const double value =
        hierarchy.weights.value(hierarchy.weights.require(bound.first, "bounds"), given);
    return value < bound.second.low || value > bound.second.high;
  };
  if (std::any_of(options.search.bounds.begin(), options.search.bounds.end(), excluded)) {
    tuning.warnings.emplace_back("the given weights are better, but lie outside the bounds");
    return;
  }
  tuning.weights = given;
  tuning.measured = *tuning.given;
  tuning.warnings.emplace_back(
      "nothing better than the starting weights was found, so they are returned");
}

void confirm_on_finer_mesh(Tuning& tuning, const Model& model, const Cycle& cycle,
                           const TuneOptions& options) {
  if (model.data().matrices) return;
  const auto finer = scaled_mesh(model, cycle, mesh_of(options.measure), Scale::finer);
  if (!finer) {
    tuning.warnings.emplace_back(
        "the next finer mesh does not fit in memory, so the weights are not confirmed there");
    return;
  }
  MeasureOptions fewer = options.measure;
  fewer.cells = finer->mesh.cells;
  fewer.box = finer->mesh.box;
  fewer.runs = std::min(fewer.runs, 4);
  const Measurement measured = measure(model, finer->cycle, tuning.weights, fewer);
  tuning.finer = {fewer.cells, finer->cycle.levels, measured};
  if (options.goal == TuneOptions::Goal::asymptotic_factor &&
      is_much_worse(measured.asymptotic_factor, tuning.measured.asymptotic_factor)) {
    tuning.warnings.push_back(fmt::format(
        "the factor grows to {:.3f} at n = {}; tune on that mesh{}", measured.asymptotic_factor,
        fewer.cells, cycle.levels > 2 && cycle.shape == Shape::V ? ", or use --cycle W" : ""));
  }
}

/// The cycle itself, then variants with other relaxations and sweep counts. A cycle that is given
/// as a Method has no variants.
std::vector<Cycle> with_other_sweeps(const Model& model, const Cycle& cycle) {
  Cycle resolved = resolve_cycle(model, cycle);
  if (resolved.method) return {resolved};
  const std::string name = resolved.relax->name;
  if (!cycle.relax) {  // if the cycle names its relaxation by type, so do its variants
    resolved.relaxation = cycle.relaxation ? cycle.relaxation : relaxation_named(name);
    if (resolved.relaxation) resolved.relax.reset();
  }
  std::vector<Cycle> bases{resolved};
  resolved.relax.reset();
  for (const Relaxation& other :
       model.data().layout.has_constraint()
           ? std::vector<Relaxation>{BraessSarazin{}, Vanka{}}
           : std::vector<Relaxation>{Jacobi{}, GaussSeidel{}, RedBlack{}, Chebyshev{}}) {
    if (name_of(other) != name) bases.emplace_back(resolved).relaxation = other;
  }

  std::vector<Index3> counts{{resolved.pre, resolved.post, resolved.gamma}};
  for (const Index3& other : {Index3{1, 0, 1}, {1, 1, 1}, {2, 2, 1}, {1, 1, 2}}) {
    if (other != counts[0] && (other[2] == 1 || model.data().has_low_order()))
      counts.push_back(other);
  }
  std::vector<Cycle> variants;
  for (const Cycle& base : bases) {
    for (const auto& [pre, post, gamma] : counts) {
      Cycle& variant = variants.emplace_back(base);
      variant.pre = pre;
      variant.post = post;
      variant.gamma = gamma;
    }
  }
  return variants;
}

std::vector<Cycle> variants_of(const Model& model, const Cycle& cycle) {
  std::vector<Cycle> variants;
  for (const Cycle& base : with_other_sweeps(model, cycle)) {
    for (const Shape shape : {Shape::V, Shape::W, Shape::F}) {
      if (shape != base.shape && (shape == Shape::F || base.levels == 2 || base.gamma < 1))
        continue;
      variants.emplace_back(base).shape = shape;
    }
  }
  return variants;
}

void time_to_tolerance(RankedCycle& ranked, const Levels& levels, const TuneOptions& options) {
  constexpr int repeats = 3;  // the shortest time has the least noise
  CycleRunner runner(levels, resolve_weights(levels.hierarchy(), ranked.weights));
  const Vector zero = levels.make_vector();
  ranked.seconds = INFINITY;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    Vector x = random_start(levels, options.measure.seed, 0);
    const Stopping stopping = stopping_of(options.measure, levels, x);
    const Stopwatch clock;
    const History history =
        (options.goal == TuneOptions::Goal::fgmres_iterations ? fgmres : iterate)(runner, zero, x,
                                                                                  stopping);
    ranked.seconds = std::min(ranked.seconds, clock.seconds());
    if (!history.converged) return;
    ranked.iterations = history.iterations();
  }
}

/// Measures the tuned weights, and the starting weights if any were given.
void confirm(Tuning& tuning, const Tuner& tuner, const TuneOptions& options) {
  tuning.measured = measure(
      tuner.levels(), resolve_weights(tuner.levels().hierarchy(), tuning.weights), options.measure);
  if (!tuner.space().start().empty()) compare_with_given(tuning, tuner, options);
}

/// Measures roughly first, so that there is a factor to report. If even that takes too long, the
/// result is the starting weights.
void confirm_in_overtime(Tuning& tuning, Tuner& tuner, TuneOptions options) {
  constexpr int rough_steps = 6;
  const int runs = std::min(options.measure.runs, 2);
  bool is_rough = true;
  in_overtime([&] {
    tuner.set_up();
    options.measure.runs = 1;
    tuning.measured =
        measure(tuner.levels(), resolve_weights(tuner.levels().hierarchy(), tuning.weights),
                options.measure, rough_steps);
    options.measure.runs = runs;
    confirm(tuning, tuner, options);
    is_rough = false;
  });
  if (!std::isnan(tuning.measured.factor)) {
    if (is_rough)
      tuning.warnings.emplace_back("there was time only for a rough measurement of the factors");
    return;
  }
  const Weights found = std::exchange(tuning.weights, tuner.start());
  if (found == tuning.weights || tuner.evaluations() == 0) return;
  const auto typed = [](const auto& weight) {
    return fmt::format("{} = {}", weight.first, weight.second);
  };
  tuning.warnings.push_back(fmt::format(
      "the starting weights are returned, since there was no time to measure the best so far ({})",
      join(names_of(found, typed))));
}

}  // namespace

Tuning tune(const Model& model, const Cycle& cycle, const TuneOptions& options) {
  const Deadline deadline(options.search);
  Tuner tuner(model, cycle, options, Tuner::Effort::full);
  Tuning tuning{.measured = {NAN, NAN}, .warnings = model.warnings()};
  append(tuning.warnings, tuner.space().warnings());
  const bool searched = deadline.attempt([&] { tuner.search(); });
  tuning.weights = tuner.best();
  tuning.evaluations = tuner.evaluations();
  if (options.search.progress) options.search.progress("confirming");
  tuning.interrupted = !searched || !deadline.attempt([&] { confirm(tuning, tuner, options); });
  if (tuning.interrupted) {
    confirm_in_overtime(tuning, tuner, options);
  } else {
    tuning.interrupted =
        !deadline.attempt([&] { confirm_on_finer_mesh(tuning, model, cycle, options); });
  }
  append(tuning.warnings, tuning.measured.warnings);
  append(tuning.warnings, tuner.space().on_bounds(tuner.point_of(tuning.weights)));
  if (options.goal == TuneOptions::Goal::asymptotic_factor &&
      tuning.measured.asymptotic_factor >= 1) {
    tuning.warnings.push_back(
        "no convergent cycle was found; " +
        advice(tuning.interrupted, "try more sweeps, another relaxation or --cycle W"));
  }
  if (tuning.interrupted)
    tuning.warnings.push_back(interruption_warning(!std::isnan(tuning.measured.factor)));
  return tuning;
}

std::vector<RankedCycle> rank_cycles(const Model& model, const Cycle& cycle,
                                     const TuneOptions& options) {
  if (!options.search.fixed.empty() || !options.search.bounds.empty()) {
    throw InputError("any-cycle",
                     "each cycle has weights of its own, so none can be fixed or bounded");
  }
  const Deadline deadline(options.search);
  const auto variants = variants_of(model, cycle);
  TuneOptions quiet = options;
  quiet.search.progress = {};
  std::vector<RankedCycle> ranking;
  for (const Cycle& variant : variants) {
    if (options.search.progress)
      options.search.progress(
          fmt::format("cycle {} of {}", &variant - variants.data() + 1, variants.size()));
    RankedCycle ranked{variant};
    try {
      Tuner tuner(model, variant, quiet, Tuner::Effort::brief);
      const bool finished = deadline.attempt([&] {
        tuner.search();
        ranked.weights = tuner.best();
        time_to_tolerance(ranked, tuner.levels(), options);
      });
      if (!finished) {
        if (ranking.empty())
          ranking.push_back({.cycle = variant, .weights = tuner.best(), .interrupted = true});
        break;
      }
    } catch (const Error&) {  // a variant that does not fit the mesh or the model is skipped
      if (ranking.empty()) throw;
      continue;
    }
    ranking.push_back(std::move(ranked));
  }
  std::stable_sort(ranking.begin(), ranking.end(), [](const RankedCycle& a, const RankedCycle& b) {
    return a.iterations && (!b.iterations || a.seconds < b.seconds);
  });
  return ranking;
}

}  // namespace lfakit
