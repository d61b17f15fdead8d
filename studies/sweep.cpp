#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <span>

#include "lfa/cycle_factor.hpp"
#include "optimize/weight_space.hpp"
#include "solvers/measuring.hpp"
#include "solvers/mesh_check.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit {
namespace {

using namespace detail;

struct Axis {
  std::string name;
  bool is_constant;
  std::vector<double> values;
};

std::vector<Axis> checked_axes(const Model& model, const Hierarchy& plan, const Weights& weights,
                               const std::vector<Range>& ranges) {
  if (ranges.empty() || ranges.size() > 2)
    throw InputError("vary", "give it once or twice, as NAME=LO:HI:COUNT");
  std::vector<Axis> axes;
  Weights varied = weights;
  double points = 1;
  for (const Range& range : ranges) {
    Axis axis{range.name, model.constants().contains(range.name), values_of(range, "vary")};
    if (axis.is_constant && plan.weights.are_the_users && plan.weights.find(range.name))
      throw InputError(
          "vary",
          range.name +
              " is both a constant of the model and a weight of the method; rename the weight");
    if (!axis.is_constant) {
      const auto name = plan.weights.full_name(range.name);
      if (!name) {
        auto choices = keys_of(weights_in_use(plan, weights));
        append(choices, keys_of(model.constants()));
        throw InputError("vary", unknown_choice("weight or constant", range.name, choices));
      }
      if (plan.weights.is_positive(*name) && range.low <= 0) {
        throw InputError("vary", range.name + " must stay above 0");
      }
      axis.name = *name;
      varied[axis.name] = 1;
    }
    if (!axes.empty() && axes[0].name == axis.name)
      throw InputError("vary", range.name + " is varied twice");
    points *= range.count;
    axes.push_back(std::move(axis));
  }
  for (const std::string& name : unused_weights(plan, varied)) {
    if (std::none_of(axes.begin(), axes.end(),
                     [&](const Axis& axis) { return !axis.is_constant && axis.name == name; }))
      continue;
    throw InputError("vary", fmt::format("{} has no effect on this cycle; its weights are {}", name,
                                         join(keys_of(weights_in_use(plan, weights)))));
  }
  if (points > 1e6)
    throw InputError("vary", fmt::format("that is {:.0f} points; the limit is 1000000", points));
  return axes;
}

template <class Compute>
double or_infinite(const Compute& compute) {
  try {
    return compute();
  } catch (const Unbounded&) {
    return INFINITY;
  }
}

enum class Effort { quick, full };

/// The setup shared by all points that have the same model constants.
class Evaluator {
 public:
  Evaluator(const Model& model, const Cycle& cycle, const SweepOptions& options)
      : options_(options),
        factor_(analyzable_hierarchy(
                    model, cycle,
                    options.measure ? cells_across(mesh_of(*options.measure)) : options.cells),
                CycleFactor::Symbols::kept) {
    if (options.measure) levels_.emplace(model, cycle, mesh_of(*options.measure));
  }

  /// Whether a point's factor may be found from the peaks of its neighbours.
  [[nodiscard]] bool follows_peaks() const { return !options_.grid && !factor_.has_narrow_peaks(); }

  /// On entry `peaks` holds the peaks of a neighbouring point, to climb from. On return it holds
  /// the peaks of this point.
  void predict(SweepPoint& point, const Weights& named, std::vector<Peak>& peaks,
               Effort effort) const {
    point.predicted = or_infinite([&] {
      const CycleWeights weights = resolve_weights(factor_.hierarchy(), named);
      if (options_.grid) return factor_.on_grid(weights, *options_.grid).value;
      if (!follows_peaks()) peaks.clear();
      if (peaks.empty() || effort == Effort::full) {
        Supremum supremum = factor_.supremum(weights, climbs_from(peaks).seeds);
        peaks = std::move(supremum.peaks);
        point.warnings = std::move(supremum.warnings);
      } else {
        peaks = factor_.quick_peaks(weights, climbs_from(peaks));
      }
      return peaks.front().value;
    });
  }

  /// Predicts a point between two searched points from their peaks alone. Where the radius is
  /// convex in the weight, no frequency rises above the chord between their factors. So this
  /// returns false unless the prediction comes close to the chord.
  bool predict_between(SweepPoint& point, const Weights& named, const std::vector<Peak>& peaks,
                       double chord) const {
    if (!follows_peaks() || !std::isfinite(chord)) return false;
    SearchOptions search = climbs_from(peaks);
    search.only_seeds = search.shortens_climbs = true;
    point.predicted = or_infinite([&] {
      return factor_.quick_peaks(resolve_weights(factor_.hierarchy(), named), search).front().value;
    });
    return std::abs(point.predicted - chord) < 0.02 * chord;
  }

  void measure(SweepPoint& point, const Weights& named) const {
    if (!levels_) return;
    point.measured = or_infinite([&] {
      const Runs runs = stationary_runs(*levels_, resolve_weights(levels_->hierarchy(), named),
                                        *options_.measure);
      append(point.warnings, runs.warnings);
      return fitted_factor(runs.histories);
    });
  }

 private:
  static SearchOptions climbs_from(const std::vector<Peak>& peaks) {
    SearchOptions search{.tolerance = 1e-4};
    for (const Peak& peak : peaks) {
      const auto is_known = [&](const Real3& seed) { return length(seed - peak.theta) < 1e-9; };
      if (std::none_of(search.seeds.begin(), search.seeds.end(), is_known))
        search.seeds.push_back(peak.theta);
    }
    return search;
  }

  const SweepOptions& options_;
  CycleFactor factor_;
  std::optional<MeshLevels> levels_;
};

using WeightsAt = std::function<Weights(const SweepPoint&)>;

/// Points whose weights differ only in the last of their values. The first point gets a full
/// search, and the other points track its peaks.
struct PointRow {
  const Evaluator& evaluator;
  std::span<SweepPoint> points;
  WeightsAt weights_at;
  std::function<void(SweepPoint&)> finish;
  Effort effort = Effort::quick;  ///< of the searches after the first

  void predict() const {
    constexpr std::size_t most_steps = 5;  // between two points that are searched
    constexpr double widest_gap = 0.11;    // between the weights of those two points
    std::vector<Peak> peaks = search(0, {});
    for (std::size_t first = 0, last = 0; first + 1 < points.size(); first = last) {
      last = std::min(first + most_steps, points.size() - 1);
      while (last > first + 1 && gap(first, last) > widest_gap) --last;
      std::vector<Peak> next = search(last, peaks);
      fill(first, peaks, last, next);
      peaks = std::move(next);
    }
  }

 private:
  [[nodiscard]] double gap(std::size_t first, std::size_t last) const {
    return points[last].values.back() - points[first].values.back();
  }

  std::vector<Peak> search(std::size_t i, std::vector<Peak> peaks) const {
    evaluator.predict(points[i], weights_at(points[i]), peaks, effort);
    finish(points[i]);
    return peaks;
  }

  /// Fills in the points between two searched points. If the middle point needs a search too, each
  /// half is filled recursively.
  void fill(std::size_t first, const std::vector<Peak>& before, std::size_t last,
            const std::vector<Peak>& after) const {
    std::vector<Peak> both = before;
    append(both, after);
    const auto is_near_chord = [&](std::size_t i) {
      const double chord = std::lerp(points[first].predicted, points[last].predicted,
                                     gap(first, i) / gap(first, last));
      return evaluator.predict_between(points[i], weights_at(points[i]), both, chord);
    };
    const std::size_t middle = (first + last) / 2;
    if (middle == first) return;
    if (!is_near_chord(middle)) {
      const std::vector<Peak> middle_peaks = search(middle, both);
      fill(first, before, middle, middle_peaks);
      return fill(middle, middle_peaks, last, after);
    }
    for (std::size_t i = first + 1; i < last; ++i) {
      if (i == middle || is_near_chord(i)) {
        finish(points[i]);
      } else {
        search(i, both);
      }
    }
  }
};

/// Near the smallest factor many eigenvalues are about equal, and quick searches miss their narrow
/// peaks. So the points of a row whose factor is under `ceiling` get a full search.
void search_again(const Evaluator& evaluator, std::span<SweepPoint> row,
                  const WeightsAt& weights_at, double ceiling) {
  const auto is_low = [&](const SweepPoint& point) { return point.predicted < ceiling; };
  const auto end = row.end();
  for (auto first = row.begin(); (first = std::find_if(first, end, is_low)) != end;) {
    std::vector<SweepPoint> again(first, std::find_if_not(first, end, is_low));
    PointRow{evaluator, again, weights_at, [](SweepPoint&) {}, Effort::full}.predict();
    for (const SweepPoint& point : again) {
      first->predicted = std::max(first->predicted, point.predicted);
      for (const std::string& warning : point.warnings) {
        if (!contains(first->warnings, warning)) first->warnings.push_back(warning);
      }
      ++first;
    }
  }
}

}  // namespace

std::vector<SweepPoint> sweep(const Model& model, const Cycle& cycle, const Weights& weights,
                              const SweepOptions& options) {
  const Weights base = or_published(weights, model, cycle);
  const Hierarchy plan = plan_hierarchy(model, cycle);
  const auto axes = checked_axes(model, plan, base, options.axes);
  if (options.grid) check_grid(plan, *options.grid);
  if (options.measure && model.data().matrices)
    throw InputError("measure", "a sweep runs on meshes; `tune` searches on matrices");
  if (options.measure) {
    check_measure_options(*options.measure);
    check_mesh(model, cycle, mesh_of(*options.measure), 8.0 * available_threads());
  }
  for (const Axis& axis : axes) {
    if (!axis.is_constant) continue;
    for (const double value : {axis.values.front(), axis.values.back()})
      static_cast<void>(model.with_constant(axis.name, value));
  }

  std::vector<SweepPoint> points;
  for (const double first : axes[0].values) {
    if (axes.size() == 1) points.push_back({{first}});
    for (std::size_t j = 0; axes.size() == 2 && j < axes[1].values.size(); ++j)
      points.push_back({{first, axes[1].values[j]}});
  }
  const bool varies_model =
      std::any_of(axes.begin(), axes.end(), [](const Axis& axis) { return axis.is_constant; });
  const auto weights_at = [&](const SweepPoint& point) {
    Weights named = base;
    for (std::size_t a = 0; a < axes.size(); ++a) {
      if (!axes[a].is_constant) named[axes[a].name] = point.values[a];
    }
    return named;
  };
  std::mutex mutex;
  std::size_t done = 0;
  const auto evaluate = [&](const Evaluator& evaluator, std::span<SweepPoint> row) {
    const auto finish = [&](SweepPoint& point) {
      evaluator.measure(point, weights_at(point));
      const std::lock_guard lock(mutex);
      if (options.progress) options.progress(fmt::format("point {} of {}", ++done, points.size()));
    };
    PointRow{evaluator, row, weights_at, finish}.predict();
  };
  if (varies_model) {
    parallel_for(points.size(), [&](std::size_t i) {
      Model varied_model = model;
      for (std::size_t a = 0; a < axes.size(); ++a) {
        if (axes[a].is_constant)
          varied_model = varied_model.with_constant(axes[a].name, points[i].values[a]);
      }
      evaluate(Evaluator(varied_model, cycle, options), {&points[i], 1});
    });
    return points;
  }
  const Evaluator shared(model, cycle, options);
  const std::size_t width = axes.size() == 2 ? axes[1].values.size() : 8;
  const auto for_each_row = [&](const auto& work) {
    parallel_for((points.size() + width - 1) / width, [&](std::size_t index) {
      const std::size_t first = index * width;
      work(std::span(points).subspan(first, std::min(width, points.size() - first)));
    });
  };
  for_each_row([&](std::span<SweepPoint> row) { evaluate(shared, row); });
  if (!shared.follows_peaks()) return points;
  double least = INFINITY;
  for (const SweepPoint& point : points) least = std::min(least, point.predicted);
  for_each_row(
      [&](std::span<SweepPoint> row) { search_again(shared, row, weights_at, 2 * least); });
  return points;
}

}  // namespace lfakit
