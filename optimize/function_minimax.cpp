// `minimax` for a user's own function.
#include <fmt/format.h>

#include <map>
#include <mutex>

#include "lfa/function_search.hpp"
#include "optimize/deadline.hpp"
#include "optimize/minimax/minimax.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit {
namespace detail {
namespace {

using FunctionOfWeights = std::function<FrequencyFunction(const Weights&)>;
using SearchForWeights = std::function<FunctionSearch(const Weights&)>;

using Bounds = std::map<std::string, Interval>;

/// Checks the search, and returns the weights to start from.
Weights first_weights(const Search& search) {
  if (search.per_level) throw InputError("per-level", "does not apply to a function of your own");
  if (search.bounds.empty()) throw InputError("bounds", "must name at least one weight");
  Weights weights = search.fixed;
  for (const auto& [name, interval] : search.bounds) {
    const auto [low, high] = interval;
    if (!(low < high) || !std::isfinite(high - low))
      throw InputError(
          "bounds",
          fmt::format("those of {} must be finite, and the lower one first, not {} and {}", name,
                      low, high));
    const Interval likely = likely_part(interval);
    const double value = search.start.contains(name) ? search.start.at(name)
                                                     : std::midpoint(likely.low, likely.high);
    if (!(value >= low && value <= high))
      throw InputError("start", name + " lies outside its bounds");
    if (!weights.emplace(name, value).second) throw InputError("bounds", name + " is fixed too");
  }
  for (const auto& [name, value] : search.start) {
    if (!search.bounds.contains(name))
      throw InputError("start", unknown_choice("weight", name, keys_of(search.bounds)));
  }
  return weights;
}

/// The free weights as a point of [0, 2]^n, whatever their units: the descents are tuned for that
/// range.
class BoundedWeights {
 public:
  BoundedWeights(Bounds bounds, Weights first)
      : box(bounds.size(), {0, 2}), bounds_(std::move(bounds)), first_(std::move(first)) {
    for (const auto& [name, interval] : bounds_) {
      const auto [low, high] = interval;
      const double value = first_.at(name);
      start.push_back(2 * (spans_scales(interval) ? std::log(value / low) / std::log(high / low)
                                                  : (value - low) / (high - low)));
    }
  }

  Weights operator()(const Point& x) const {
    Weights weights = first_;
    const double* next = x.data();
    for (const auto& [name, interval] : bounds_) {
      const auto [low, high] = interval;
      const double share = *next++ / 2;
      weights[name] = std::clamp(
          spans_scales(interval) ? low * std::pow(high / low, share) : std::lerp(low, high, share),
          low, high);
    }
    return weights;
  }

  /// Narrows the bounds of each weight that is tiny compared with its interval; false if there is
  /// no such weight.
  static bool narrow_bounds(Bounds& bounds, const Weights& best) {
    bool is_narrower = false;
    for (auto& [name, interval] : bounds) {
      const double width = interval.high - interval.low;
      const double size = std::abs(best.at(name));
      if (spans_scales(interval) || size > width / 100) continue;
      const double reach = std::max(10 * size, width / 1000);
      interval = {std::max(interval.low, -reach), std::min(interval.high, reach)};
      is_narrower = true;
    }
    return is_narrower;
  }

  Box box;
  Point start;

 private:
  static bool spans_scales(const Interval& interval) {
    return interval.low > 0 && interval.high > 50 * interval.low;
  }

  Bounds bounds_;
  Weights first_;
};

/// A scenario is a frequency. Values are minimized as asinh(value / unit): like a logarithm, which
/// tames the huge ones of a random start, but for either sign.
class FunctionProblem : public MinimaxProblem {
 public:
  FunctionProblem(FunctionOfWeights function, const BoundedWeights& weights, FunctionSearch search)
      : function_(std::move(function)), weights_(weights), search_(std::move(search)) {
    const auto first = function_at(weights.start);
    try {
      const Peak top = search_.quick_peaks(*first, {.tolerance = 0}).front();
      branch_count_ = first->branches(top.theta).size();
      if (top.value != 0) unit_ *= std::min(1.0, std::abs(top.value));
    } catch (const Unbounded&) {  // then only the largest eigenvalue is followed
      branch_count_ = 1;
    }
  }

  [[nodiscard]] double value_of(double score) const { return unit_ * std::sinh(score); }

  [[nodiscard]] Branches at(const Scenario& scenario) const override {
    return [this, theta = Real3{scenario[0], scenario[1], scenario[2]}](const Point& x) {
      std::vector<Branch> branches;
      for (const double score : scores(x, theta)) branches.push_back({score, {}});
      for (std::size_t i = 0; i < x.size(); ++i) {
        const double size = 4e-6 * scale_at(x[i], weights_.box[i]);
        const double step = x[i] + size <= weights_.box[i].high ? size : -size;
        Point moved = x;
        moved[i] += step;
        const auto beside = scores(moved, theta);
        for (std::size_t k = 0; k < branches.size(); ++k)
          branches[k].gradient.push_back((beside[k] - branches[k].value) / step);
      }
      return branches;
    };
  }

  [[nodiscard]] std::vector<BadCase> worst(const Point& x, Effort effort,
                                           const std::vector<Scenario>& hints) const override {
    std::vector<Real3> seeds;
    seeds.reserve(hints.size());
    for (const Scenario& hint : hints) seeds.push_back({hint[0], hint[1], hint[2]});
    std::vector<Peak> peaks;
    try {
      const auto function = function_at(x);
      peaks = effort == Effort::full
                  ? search_.supremum(*function, seeds).peaks
                  : search_.quick_peaks(*function, {seeds, 0, effort == Effort::rough ? 0 : 1e-5});
    } catch (const Unbounded&) {
      peaks = {{search_.domain().canonical(nudged({}, search_.domain().dimension)), boundless}};
    }
    std::vector<BadCase> bad_cases;
    bad_cases.reserve(peaks.size());
    for (const Peak& peak : peaks)
      bad_cases.push_back({{peak.theta.begin(), peak.theta.end()}, score(peak.value)});
    return bad_cases;
  }

 private:
  [[nodiscard]] double score(double value) const {
    return std::asinh(std::min(value, boundless) / unit_);
  }

  [[nodiscard]] std::vector<double> scores(const Point& x, const Real3& theta) const {
    std::vector<double> values;
    try {
      values = function_at(x)->branches(theta);
    } catch (const Unbounded&) {
      values = {boundless};
    }
    values.resize(branch_count_, values.back());
    for (double& value : values) value = score(value);
    return values;
  }

  /// Each active frequency asks for the same few points in turn.
  [[nodiscard]] std::shared_ptr<const FrequencyFunction> function_at(const Point& x) const {
    constexpr std::size_t most_kept = 128;
    std::unique_lock lock(mutex_);
    if (recent_.contains(x)) return recent_.at(x);
    lock.unlock();
    auto function = std::make_shared<const FrequencyFunction>(function_(weights_(x)));
    decltype(recent_) dropped;  // freed outside the lock, since freeing may run a user's code
    lock.lock();
    if (recent_.size() >= most_kept) dropped.swap(recent_);
    recent_.emplace(x, function);
    lock.unlock();
    return function;
  }

  FunctionOfWeights function_;
  const BoundedWeights& weights_;
  FunctionSearch search_;
  std::size_t branch_count_ = 1;
  double unit_ = 1e-3;
  mutable std::mutex mutex_;
  mutable std::map<Point, std::shared_ptr<const FrequencyFunction>> recent_;
};

void warn_of_bounds(Minimax& result, const Search& search) {
  for (const auto& [name, interval] : search.bounds) {
    const double value = result.weights.at(name);
    const double width = interval.high - interval.low;
    const auto is_on = [&](double bound) {
      return std::abs(value - bound) <= 1e-6 * std::min(width, std::abs(bound)) + 1e-15 * width;
    };
    if (is_on(interval.low) || is_on(interval.high))
      result.maximum.warnings.push_back(
          fmt::format("{} sits on its bound, {:g}; wider bounds may do better", name, value));
  }
}

Minimax function_minimax(const FunctionOfWeights& function, const SearchForWeights& search_for,
                         const Search& search) {
  Minimax result{first_weights(search), {NAN}};
  const Deadline deadline(search);
  MinimaxOptions options{
      .starts = search.starts.value_or(3 + 4 * static_cast<int>(search.bounds.size())),
      .seed = search.seed,
      .tolerance = 1e-5};
  require_range("starts", options.starts, 0, 10'000);
  if (search.progress) {
    options.progress = [&](int done, int total, double /*best*/) {
      search.progress(fmt::format("descent {} of {}", done, total));
    };
  }
  const auto evaluate = [&] {
    result.maximum = search_for(result.weights).maximum(function(result.weights));
  };
  const auto improves = [&](const Bounds& bounds) {
    const BoundedWeights weights(bounds, result.weights);
    options.given = {nearest_in(weights.box, weights.start)};
    const FunctionProblem problem(function, weights, search_for(result.weights));
    const MinimaxResult found = minimax(problem, weights.box, options);
    if (found.interrupted && result.optima.empty())
      result.weights = weights(found.optima.front().x);
    if (found.interrupted) throw Stopped();
    const double value = problem.value_of(found.optima.front().value);
    if (!result.optima.empty() &&
        value > result.optima.front().factor - options.tolerance * std::abs(value))
      return false;
    result.optima.clear();
    for (const Candidate& optimum : found.optima)
      result.optima.push_back({weights(optimum.x), problem.value_of(optimum.value)});
    result.weights = result.optima.front().weights;
    return true;
  };
  result.interrupted = !deadline.attempt([&] {
    constexpr int most_rounds = 6;
    Bounds bounds = search.bounds;
    int idle = 0;  // on a plateau, one round may not come close enough to gain anything
    for (int round = 0; round < most_rounds; ++round) {
      idle = improves(bounds) ? 0 : idle + 1;
      if (idle == 2 || !BoundedWeights::narrow_bounds(bounds, result.weights)) break;
    }
    evaluate();
    // The descents may have met a narrow peak that a fresh search misses.
    result.maximum.value = std::max(result.maximum.value, result.optima.front().factor);
    result.optima.front().factor = result.maximum.value;
  });
  if (result.interrupted) {
    in_overtime(evaluate);
    result.maximum.warnings.push_back(interruption_warning(!std::isnan(result.maximum.value)));
  } else {
    warn_of_bounds(result, search);
  }
  return result;
}

}  // namespace
}  // namespace detail

Minimax minimax(const std::function<double(const std::vector<double>&, const Weights&)>& function,
                const Frequencies& frequencies, const Search& search) {
  const auto at_weights = [&](const Weights& weights) {
    const auto function_of_theta = [&function, weights](const std::vector<double>& theta) {
      return function(theta, weights);
    };
    std::string text;
    for (const auto& [name, value] : weights) text += fmt::format(", {} = {:g}", name, value);
    return detail::frequency_function(function_of_theta, frequencies, text);
  };
  return detail::function_minimax(
      at_weights, [&](const Weights&) { return detail::FunctionSearch(frequencies); }, search);
}

Minimax minimax(const std::function<SymbolFunction(const Weights&)>& symbol, const Search& search,
                std::optional<int> grid) {
  return detail::function_minimax(
      [&](const Weights& weights) { return detail::frequency_function(symbol(weights)); },
      [&](const Weights& weights) { return detail::FunctionSearch(symbol(weights), grid); },
      search);
}

}  // namespace lfakit
