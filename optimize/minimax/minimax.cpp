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
  std::size_t entrants;
  double tolerance;
  int rounds;
  int evaluations;  // in a round
  int retries;      // after a round without gain
  decltype(&minimize_largest) descent;
};

bool are_alike(const Branch& a, const Branch& b) {
  const auto same_slope = [](double slope, double other) {
    return std::abs(slope - other) <= 1e-5 * (1 + std::abs(slope));
  };
  return std::abs(a.value - b.value) <= 1e-7 &&
         std::equal(a.gradient.begin(), a.gradient.end(), b.gradient.begin(), b.gradient.end(),
                    same_slope);
}

/// The search from one start. It can be resumed, and `best` is valid whenever it is stopped.
class Descent {
 public:
  explicit Descent(Point start) : best{std::move(start), INFINITY} {}

  void begin(const MinimaxProblem& problem, const Stage& stage) {
    const auto bad_cases = problem.worst(best.x, stage.effort, scenarios());
    best.value = bad_cases.front().value;
    effort = stage.effort;
    admit(problem, bad_cases, -INFINITY);
    random_ = Random(active_.size());
    rounds_ = idle_ = 0;
    is_stuck_ = false;
  }

  [[nodiscard]] bool has_ended(const Stage& stage) const {
    return rounds_ >= stage.rounds || idle_ > stage.retries;
  }
  /// Whether the last round predicted no gain.
  [[nodiscard]] bool is_stuck() const { return is_stuck_; }

  /// One round: minimizes over the active scenarios, and then looks for worse scenarios at the new
  /// point.
  void advance(const MinimaxProblem& problem, const Box& box, const Stage& stage) {
    // A descent can stall at a cusp, where two branches merge, so a retry starts a little way off.
    Point start = best.x;
    for (std::size_t i = 0; is_stuck_ && i < start.size(); ++i) {
      const double step = 0.005 * scale_at(start[i], box[i]) * random_.uniform(-1, 1);
      start[i] = std::clamp(start[i] + step, box[i].low, box[i].high);
    }
    const Candidate trial = stage.descent([&](const Point& x) { return branches(x); }, box, start,
                                          stage.tolerance / 5, stage.evaluations);
    ++rounds_;
    is_stuck_ = trial.value > best.value - stage.tolerance;
    if (is_stuck_) ++idle_;
    if (trial.value > best.value - stage.tolerance / 10) return;
    const auto found = verify(problem, trial.x);
    if (found.front().value <= best.value - stage.tolerance) idle_ = 0;
    if (found.front().value < best.value) best = {trial.x, found.front().value};
    retire(trial.x, box.size() + 2);
    admit(problem, found, trial.value + stage.tolerance / 10);
  }

  [[nodiscard]] std::vector<Scenario> scenarios() const {
    std::vector<Scenario> result;
    result.reserve(active_.size());
    for (const Active& active : active_) result.push_back(active.scenario);
    return result;
  }

  Candidate best;
  Effort effort = Effort::rough;  // the effort with which `best.value` was computed

 private:
  struct Active {
    Scenario scenario;
    MinimaxProblem::Branches branches;
    Branch top{};
  };

  [[nodiscard]] std::vector<std::vector<Branch>> branches(const Point& x) const {
    std::vector<std::vector<Branch>> parts(active_.size());
    parallel_for(parts.size(), [&](std::size_t i) { parts[i] = active_[i].branches(x); });
    return parts;
  }

  /// A point that a quick search already shows to be no better needs no full search.
  [[nodiscard]] std::vector<BadCase> verify(const MinimaxProblem& problem, const Point& x) const {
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

  /// Keeps the scenarios that are worst at x. Mirror images count once; otherwise they would crowd
  /// out the other scenarios, and the rounds would cycle.
  void retire(const Point& x, std::size_t kept) {
    if (active_.size() <= kept) return;
    for (Active& active : active_) {
      active.top = {-INFINITY, {}};
      for (Branch& branch : active.branches(x)) {
        if (branch.value > active.top.value) active.top = std::move(branch);
      }
    }
    std::stable_sort(active_.begin(), active_.end(),
                     [](const Active& a, const Active& b) { return a.top.value > b.top.value; });
    std::vector<Active> distinct;
    for (Active& active : active_) {
      const auto is_image = [&](const Active& other) { return are_alike(active.top, other.top); };
      if (distinct.size() < kept && std::none_of(distinct.begin(), distinct.end(), is_image))
        distinct.push_back(std::move(active));
    }
    active_ = std::move(distinct);
  }

  std::vector<Active> active_;
  Random random_{0};
  int rounds_ = 0;
  int idle_ = 0;  // rounds that promised no gain, since the last actual gain
  bool is_stuck_ = false;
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

/// `count` starts in the likely part of the box. If the box is larger than that part, half as many
/// again are spread logarithmically over the whole box.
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

/// Sorts, and drops each descent that has come within `distance` of a better descent. A value
/// computed with less effort may be too low, so it does not count as better.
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
      return other.effort >= descent.effort;
    };
    if (kept.size() < most && std::none_of(kept.begin(), kept.end(), near))
      kept.push_back(std::move(descent));
  }
  descents = std::move(kept);
}

/// Runs one stage. The descents that enter it advance in lockstep, so that descents that meet can
/// be merged.
void race(std::vector<Descent>& descents, const MinimaxProblem& problem, const Box& box,
          const Stage& stage, const std::function<void(const Descent&)>& report) {
  const auto each = [&](const auto& takes_part, const auto& work) {
    std::vector<Descent*> selected;
    for (Descent& descent : descents) {
      if (takes_part(descent)) selected.push_back(&descent);
    }
    parallel_for(selected.size(), [&](std::size_t i) {
      work(*selected[i]);
      if (selected[i]->has_ended(stage)) report(*selected[i]);
    });
    return !selected.empty();
  };
  std::size_t entered = 0;
  const auto enters = [&](const Descent& descent) {
    const double behind = descent.best.value - descents.front().best.value;
    const bool is_beaten =
        stage.effort == Effort::full && behind > (descent.is_stuck() ? 0.1 : 0.15);
    return !is_beaten && entered++ < stage.entrants;
  };
  const auto runs = [&](const Descent& descent) {
    return descent.effort == stage.effort && !descent.has_ended(stage);
  };
  each(enters, [&](Descent& descent) { descent.begin(problem, stage); });
  while (each(runs, [&](Descent& descent) { descent.advance(problem, box, stage); }))
    keep_distinct(descents, box, 0.02, descents.size());
}

}  // namespace

// From three variables on there are many local minima, some with small basins.
int usual_starts(std::size_t variables) {
  return std::clamp(7 * static_cast<int>(variables), variables < 3 ? 0 : 24, 70);
}

MinimaxResult minimax(const MinimaxProblem& problem, const Box& box,
                      const MinimaxOptions& options) {
  std::vector<Descent> descents;
  for (const Point& x : options.given) descents.emplace_back(x);
  for (const Point& x : spread_starts(box, options.starts, options.seed)) descents.emplace_back(x);

  // Start with many rough descents. Each later stage is more accurate, and keeps fewer descents.
  const double tolerance = options.tolerance;
  const MinimaxOptions::Finish& finish = options.finish;
  const std::size_t listed = std::max(finish.descents, descents.size() / 8);
  const std::array<Stage, 3> stages{
      {{Effort::rough, descents.size(), 100 * tolerance, 3, 10, 0, options.descent},
       {Effort::quick, listed, 10 * tolerance, 8, 15, 0, options.descent},
       {Effort::full, finish.descents, tolerance, finish.rounds, 40, finish.retries,
        options.descent}}};
  const int total = static_cast<int>(descents.size() + listed + finish.descents);
  constexpr double same_optimum = 0.03;
  MinimaxResult result;
  std::mutex mutex;
  int done = 0;
  double lowest = INFINITY;
  try {
    for (const Stage& stage : stages) {
      const int after = done + static_cast<int>(stage.entrants);  // some merge, or do not enter
      race(descents, problem, box, stage, [&](const Descent& descent) {
        const std::lock_guard lock(mutex);
        lowest = std::min(lowest, descent.best.value);
        if (options.progress) options.progress(++done, total, lowest);
      });
      keep_distinct(descents, box, 0.01, listed);
      done = after;
    }
    keep_distinct(descents, box, same_optimum, listed);
    parallel_for(descents.size(), [&](std::size_t i) {
      if (descents[i].effort != Effort::full) descents[i].begin(problem, stages.back());
    });
  } catch (const Stopped&) {
    result.interrupted = true;
  }
  keep_distinct(descents, box, same_optimum, result.interrupted ? 1 : descents.size());
  for (const Descent& descent : descents) result.optima.push_back(descent.best);
  return result;
}

}  // namespace lfakit::detail
