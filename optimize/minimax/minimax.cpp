#include "optimize/minimax/minimax.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "support/parallel.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

using Effort = MinimaxProblem::Effort;

struct Stage {
  Effort effort;
  double tolerance;
  int rounds;
  int evaluations;  // in a round
  int retries;      // after a round without gain
};

/// The search from one start. It can be resumed, and `best` is valid whenever it is stopped.
class Descent {
 public:
  explicit Descent(Point start) : best{std::move(start), INFINITY} {}

  void advance(const MinimaxProblem& problem, const Box& box, const Stage& stage) {
    const auto bad_cases = problem.worst(best.x, stage.effort, scenarios());
    best.value = bad_cases.front().value;
    admit(problem, bad_cases, -INFINITY);
    Random random(active_.size());
    int idle = 0;  // rounds that promised no gain, since the last that made one
    bool is_stuck = false;
    for (int round = 0; round < stage.rounds && idle <= stage.retries; ++round) {
      // SLSQP can wander off, so each round starts from the best verified point. It also stalls
      // at cusps, where two branches merge, so a retry starts a little way off.
      Point start = best.x;
      for (std::size_t i = 0; is_stuck && i < start.size(); ++i) {
        const double step = 0.005 * scale_at(start[i], box[i]) * random.uniform(-1, 1);
        start[i] = std::clamp(start[i] + step, box[i].low, box[i].high);
      }
      const Candidate trial = minimize_largest([&](const Point& x) { return branches(x); }, box,
                                               start, stage.tolerance, stage.evaluations);
      is_stuck = trial.value > best.value - stage.tolerance;
      if (is_stuck) ++idle;
      if (trial.value > best.value - stage.tolerance / 10) continue;
      const auto found = verify(problem, trial.x, stage.effort);
      if (found.front().value <= best.value - stage.tolerance) idle = 0;
      if (found.front().value < best.value) best = {trial.x, found.front().value};
      retire(trial.x, box.size() + 2);
      admit(problem, found, trial.value + stage.tolerance / 10);
    }
  }

  [[nodiscard]] std::vector<Scenario> scenarios() const {
    std::vector<Scenario> result;
    result.reserve(active_.size());
    for (const Active& active : active_) result.push_back(active.scenario);
    return result;
  }

  Candidate best;

 private:
  struct Active {
    Scenario scenario;
    MinimaxProblem::Branches branches;
    double value = 0;
  };

  [[nodiscard]] std::vector<Branch> branches(const Point& x) const {
    std::vector<std::vector<Branch>> parts(active_.size());
    parallel_for(parts.size(), [&](std::size_t i) { parts[i] = active_[i].branches(x); });
    std::vector<Branch> all;
    for (auto& part : parts) std::move(part.begin(), part.end(), std::back_inserter(all));
    return all;
  }

  /// A point that a quick search already shows to be no better needs no full one.
  [[nodiscard]] std::vector<BadCase> verify(const MinimaxProblem& problem, const Point& x,
                                            Effort effort) const {
    auto found = problem.worst(x, std::min(effort, Effort::quick), scenarios());
    if (effort != Effort::full || found.front().value >= best.value) return found;
    return problem.worst(x, effort, scenarios());
  }

  void admit(const MinimaxProblem& problem, const std::vector<BadCase>& bad_cases, double above) {
    int room = 3;
    for (const BadCase& bad_case : bad_cases) {
      const auto same = [&](const Active& active) { return active.scenario == bad_case.scenario; };
      if (bad_case.value <= above || std::any_of(active_.begin(), active_.end(), same)) continue;
      if (room-- > 0) active_.push_back({bad_case.scenario, problem.at(bad_case.scenario)});
    }
  }

  /// Keeps the scenarios that are worst at x.
  void retire(const Point& x, std::size_t kept) {
    if (active_.size() <= kept) return;
    for (Active& active : active_) active.value = largest(active.branches(x));
    std::stable_sort(active_.begin(), active_.end(),
                     [](const Active& a, const Active& b) { return a.value > b.value; });
    active_.resize(kept);
  }

  std::vector<Active> active_;
};

/// A Latin hypercube: each start has a slice of every interval to itself.
std::vector<Point> latin_hypercube(const Box& box, int count, std::uint64_t seed) {
  Random random(seed);
  std::vector<Point> starts(count);
  for (const Interval& interval : box) {
    std::vector<int> slices(count);
    std::iota(slices.begin(), slices.end(), 0);
    for (int i = 0; i < count; ++i) {
      std::swap(slices[i], slices[i + static_cast<int>(random.uniform() * (count - i))]);
      starts[i].push_back(
          std::lerp(interval.low, interval.high, (slices[i] + random.uniform()) / count));
    }
  }
  return starts;
}

/// In the likely part of the box and, if there is more of it, half as many again on all its scales.
std::vector<Point> spread_starts(const Box& box, int count, std::uint64_t seed) {
  Box likely;
  Box logarithmic;
  bool is_wide = false;
  for (const Interval& interval : box) {
    likely.push_back(likely_part(interval));
    logarithmic.push_back({std::asinh(interval.low), std::asinh(interval.high)});
    is_wide = is_wide || likely.back().high - likely.back().low < interval.high - interval.low;
  }
  std::vector<Point> starts = latin_hypercube(likely, count, seed);
  if (!is_wide) return starts;
  for (Point x : latin_hypercube(logarithmic, (count + 1) / 2, seed)) {
    for (double& value : x) value = std::sinh(value);
    starts.push_back(nearest_in(box, x));
  }
  return starts;
}

/// Sorts, and drops each descent that has come within `distance` of a better one.
void keep_distinct(std::vector<Descent>& descents, const Box& box, double distance,
                   std::size_t most) {
  std::stable_sort(descents.begin(), descents.end(),
                   [](const Descent& a, const Descent& b) { return a.best.value < b.best.value; });
  std::vector<Descent> kept;
  for (Descent& descent : descents) {
    const auto near = [&](const Descent& other) {
      for (std::size_t i = 0; i < box.size(); ++i) {
        if (std::abs(descent.best.x[i] - other.best.x[i]) >
            distance * scale_at(other.best.x[i], box[i]))
          return false;
      }
      return true;
    };
    if (kept.size() < most && std::none_of(kept.begin(), kept.end(), near))
      kept.push_back(std::move(descent));
  }
  descents = std::move(kept);
}

}  // namespace

MinimaxResult minimax(const MinimaxProblem& problem, const Box& box,
                      const MinimaxOptions& options) {
  std::vector<Descent> descents;
  for (const Point& x : options.given) descents.emplace_back(x);
  for (const Point& x : spread_starts(box, options.starts, options.seed)) descents.emplace_back(x);

  // Many rough descents, of which ever fewer go on to ever finer ones.
  const double tolerance = options.tolerance;
  const MinimaxOptions::Finish& finish = options.finish;
  const std::array<Stage, 3> stages{{{Effort::rough, 100 * tolerance, 3, 15, 0},
                                     {Effort::quick, 10 * tolerance, 6, 30, 0},
                                     {Effort::full, tolerance, finish.rounds, 40, finish.retries}}};
  const std::array<std::size_t, 3> entrants{
      descents.size(), std::max(finish.descents, descents.size() / 5), finish.descents};
  const int total = static_cast<int>(entrants[0] + entrants[1] + entrants[2]);
  constexpr double same_optimum = 0.03;
  MinimaxResult result;
  std::mutex mutex;
  int done = 0;
  double lowest = INFINITY;
  try {
    for (std::size_t stage = 0; stage < stages.size(); ++stage) {
      if (stage > 0) keep_distinct(descents, box, 0.01, entrants[1]);
      parallel_for(std::min(descents.size(), entrants[stage]), [&](std::size_t i) {
        descents[i].advance(problem, box, stages[stage]);
        const std::lock_guard lock(mutex);
        lowest = std::min(lowest, descents[i].best.value);
        if (options.progress) options.progress(++done, total, lowest);
      });
    }
    keep_distinct(descents, box, same_optimum, entrants[1]);
    for (Descent& descent : descents) {
      descent.best.value =
          problem.worst(descent.best.x, Effort::full, descent.scenarios()).front().value;
    }
  } catch (const Stopped&) {
    result.interrupted = true;
  }
  keep_distinct(descents, box, same_optimum, result.interrupted ? 1 : descents.size());
  for (const Descent& descent : descents) result.optima.push_back(descent.best);
  return result;
}

}  // namespace lfakit::detail
