#include "optimize/tuner.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfakit/error.hpp"
#include "method/shorthand.hpp"
#include "optimize/local_optima.hpp"
#include "solvers/mesh_check.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

MeshOptions checked_mesh(const Model& model, const Cycle& cycle, const MeasureOptions& options) {
  MeshOptions mesh = mesh_of(options);
  check_measure_options(options);
  check_levels(model, cycle, mesh, vectors_to_measure());
  return mesh;
}

// Weights act through their ratios, so the searches work on a logarithmic scale. These coordinates
// are logarithmic down to about 0.1, and linear below.
constexpr double linear_range = 0.1;

Point stretched(Point x) {
  for (double& weight : x) weight = std::asinh(weight / linear_range);
  return x;
}

Point unstretched(Point y) {
  for (double& coordinate : y) coordinate = linear_range * std::sinh(coordinate);
  return y;
}

Box stretched(Box box) {
  for (Interval& interval : box) {
    const Point ends = stretched(Point{interval.low, interval.high});
    interval = {ends[0], ends[1]};
  }
  return box;
}

}  // namespace

std::optional<ScaledMesh> scaled_mesh(const Model& model, const Cycle& cycle,
                                      const MeshOptions& mesh, Scale scale) {
  if (model.data().matrices) return {};
  const Index3 factors = expand(model, cycle).coarsening;
  const int factor = *std::max_element(factors.begin(), factors.end());
  const int cells = cells_across(mesh);
  ScaledMesh result{cycle, resized(mesh, scale == Scale::finer ? cells * factor : cells / factor)};
  if (cycle.levels > 2) result.cycle.levels += scale == Scale::finer ? 1 : -1;
  try {
    check_mesh(model, result.cycle, result.mesh, vectors_to_measure());
  } catch (const InputError&) {
    return {};
  }
  return result;
}

Tuner::Tuner(const Model& model, const Cycle& cycle, const TuneOptions& options, Effort effort)
    : model_(model),
      cycle_(cycle),
      options_(options),
      effort_(effort),
      plan_(plan_hierarchy(model, cycle)),
      space_(plan_, options.search),
      mesh_(checked_mesh(model, cycle, options.measure)) {
  if (!space_.start().empty())
    candidates_.push_back({nearest_in(space_.box(), space_.start()), INFINITY});
  candidates_.push_back({point_of({{"omega0", 0.7}}), INFINITY});
}

bool Tuner::has_walls() const {
  return !model_.data().matrices && Domain(model_, mesh_).has_walls();
}

void Tuner::set_up() {
  if (!target_) target_.emplace(model_, cycle_, mesh_, space_, options_);
}

void Tuner::report(const std::string& stage) const {
  if (!options_.search.progress) return;
  const double best = candidates_.front().value;
  options_.search.progress(
      std::isfinite(best) ? fmt::format("{}, best factor {:.4f}", stage, std::exp(best)) : stage);
}

void Tuner::start_from_analysis(bool walls) {
  Cycle two_grid = cycle_;
  two_grid.levels = 2;
  // The two-grid cycle has no deeper levels to give weights or bounds to.
  const auto names = weights_in_use(plan_hierarchy(model_, two_grid), {});
  OptimizeOptions options{{.starts = options_.search.starts, .seed = options_.search.seed}};
  options.cells = cells_across(mesh_);
  options.walls = walls;
  if (walls) options.boundary = Domain(model_, mesh_).given_sides();

  const Weights fixed = plan_.weights.canonical(options_.search.fixed);
  for (const auto& [name, value] : fixed) {
    if (names.contains(name)) options.search.fixed[name] = value;
  }
  const auto idle = walls ? std::vector<std::string>() : wall_weights(plan_);
  for (std::size_t i = 0; i < space_.names().size(); ++i) {
    if (names.contains(space_.names()[i]) && !contains(idle, space_.names()[i]))
      options.search.bounds[space_.names()[i]] = space_.box()[i];
  }
  // With walls there are two searches, so each gets fewer starts.
  if (!options.search.starts && (effort_ == Effort::brief || has_walls()))
    options.search.starts = 4 + 2 * static_cast<int>(names.size());
  try {
    for (const LocalOptimum& optimum : local_optima(model_, two_grid, options)) {
      candidates_.insert(candidates_.end() - 1, {point_of(optimum.weights), INFINITY});
    }
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
    // Only deeper weights are free, or the symbol is too large: the plain start remains.
  }
}

void Tuner::start_at_random() {
  Random random(options_.search.seed);
  const int count = options_.search.starts.value_or(4 * static_cast<int>(space_.names().size()));
  for (int start = 0; start < count; ++start) {
    Point x(space_.names().size());
    for (double& weight : x) weight = random.uniform(0.4, 1.4);  // the range of published weights
    candidates_.push_back({nearest_in(space_.box(), x), INFINITY});
  }
}

void Tuner::rank(const Cost& cost) {
  auto ranked = candidates_;  // so that an interruption leaves values that can be compared
  parallel_for(ranked.size(), [&](std::size_t i) { ranked[i].value = cost(ranked[i].x); });
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const Candidate& a, const Candidate& b) { return a.value < b.value; });
  candidates_ = std::move(ranked);
}

void Tuner::refine(const Cost& cost, std::size_t count, DirectSearch method, double step,
                   int evaluations) {
  rank(cost);
  report(fmt::format("tuning the best {} of {} starts", std::min(count, candidates_.size()),
                     candidates_.size()));
  parallel_for(std::min(count, candidates_.size()), [&](std::size_t i) {
    Candidate& best = candidates_[i];
    const auto tracked = [&](const Point& y) {
      const Point x = nearest_in(space_.box(), unstretched(y));
      const double value = cost(x);
      if (value < best.value) best = {x, value};
      return value;
    };
    minimize(method, tracked, stretched(space_.box()), stretched(best.x), step, evaluations);
  });
}

void Tuner::keep_best(std::size_t count) {
  std::stable_sort(candidates_.begin(), candidates_.end(),
                   [](const Candidate& a, const Candidate& b) { return a.value < b.value; });
  candidates_.resize(std::min(candidates_.size(), count));
}

void Tuner::refine_on_target(DirectSearch method, double step, int evaluations) {
  keep_best(3);
  for (std::size_t i = 0; i < std::min<std::size_t>(candidates_.size(), 2); ++i)
    target_->stress_slow_modes(candidates_[i].x);
  refine([&](const Point& x) { return target_->estimate(x); }, 2, method, step, evaluations);
}

void Tuner::search() {
  const int free = static_cast<int>(space_.names().size());
  const bool brief = effort_ == Effort::brief;
  set_up();
  report("finding the optima of the analysis");
  if (!brief && has_walls()) start_from_analysis(true);
  start_from_analysis(false);
  if (!model_.data().has_stencil) start_at_random();
  const auto score = [&](const Point& x) { return target_->score(space_.weights(x)); };
  rank([&](const Point& x) { return target_->estimate(x); });
  const Candidate unrefined = candidates_.front();

  const auto coarser = scaled_mesh(model_, cycle_, mesh_, Scale::coarser);
  std::optional<MeasuredObjective> cheap;
  if (coarser && coarser->mesh.cells >= 16)
    cheap.emplace(model_, coarser->cycle, coarser->mesh, space_, options_);
  constexpr int most_for_models = 8;  // beyond that, BOBYQA's quadratic models stall at the kinks
  if (!brief && free > most_for_models) {
    search_by_evolution(cheap ? *cheap : *target_);
    coarse_evaluations_ = cheap ? cheap->evaluations() : 0;
    candidates_.push_back({unrefined.x, INFINITY});
    return rank(score);
  }
  const auto rough = [&](const Point& x) { return (cheap ? *cheap : *target_).estimate(x); };
  if (!brief) refine(rough, 8, DirectSearch::bobyqa, 0.055, 12 * free);
  refine(rough, brief ? 2 : 4, DirectSearch::bobyqa, 0.055, (brief ? 15 : 20) * free);
  coarse_evaluations_ = cheap ? cheap->evaluations() : 0;
  // The estimate is a little off where many modes are nearly as slow as the slowest. With few
  // weights, the last search can afford the accurate `score`.
  const bool few = free <= 3;
  if (!brief) refine_on_target(DirectSearch::bobyqa, 0.027, 12 * free);
  if (!brief && !few) refine_on_target(DirectSearch::nelder_mead, 0.018, 24 * free);
  keep_best(2);
  candidates_.push_back({unrefined.x, INFINITY});
  if (!brief && few) {
    refine(score, 2, DirectSearch::nelder_mead, 0.005, 8 + 6 * free);
  } else {
    rank(score);
  }
}

Weights Tuner::start() const {
  return space_.weights(space_.start().empty() ? point_of({})
                                               : nearest_in(space_.box(), space_.start()));
}

Weights Tuner::best() const {
  const auto best =
      std::min_element(candidates_.begin(), candidates_.end(),
                       [](const Candidate& a, const Candidate& b) { return a.value < b.value; });
  return space_.weights(space_.rounded(best->x, 4));
}

}  // namespace lfakit::detail
