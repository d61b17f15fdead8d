// `minimax` for a user's own function.
#include <fmt/core.h>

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

/// The free weights as a point of a box.
class BoundedWeights {
 public:
  explicit BoundedWeights(const Search& search) : fixed_(search.fixed) {
    if (search.per_level) throw InputError("per-level", "does not apply to a function of your own");
    if (search.bounds.empty()) throw InputError("bounds", "must name at least one weight");
    for (const auto& [name, interval] : search.bounds) {
      if (!(interval.low < interval.high) || !std::isfinite(interval.high - interval.low))
        throw InputError("bounds", fmt::format("those of {} must be finite, and the lower one "
                                               "first, not {} and {}",
                                               name, interval.low, interval.high));
      if (fixed_.contains(name)) throw InputError("bounds", name + " is fixed too");
      const Interval likely = likely_part(interval);
      names_.push_back(name);
      box.push_back(interval);
      start.push_back(search.start.contains(name) ? search.start.at(name)
                                                  : std::midpoint(likely.low, likely.high));
      if (!(start.back() >= interval.low && start.back() <= interval.high))
        throw InputError("start", name + " lies outside its bounds");
    }
    for (const auto& [name, value] : search.start) {
      if (!search.bounds.contains(name))
        throw InputError("start", unknown_choice("weight", name, names_));
    }
  }

  Weights operator()(const Point& x) const {
    Weights weights = fixed_;
    for (std::size_t i = 0; i < x.size(); ++i) weights[names_[i]] = x[i];
    return weights;
  }

  Box box;
  Point start;

 private:
  Weights fixed_;
  std::vector<std::string> names_;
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
    decltype(recent_) dropped;  // outside the lock, since that may run a user's code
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
    const double margin = 1e-6 * scale_at(value, interval);
    if (value <= interval.low + margin || value >= interval.high - margin)
      result.maximum.warnings.push_back(
          fmt::format("{} sits on its bound, {:g}; wider bounds may do better", name, value));
  }
}

Minimax function_minimax(const FunctionOfWeights& function, const SearchForWeights& search_for,
                         const Search& search) {
  const BoundedWeights weights(search);
  const Deadline deadline(search);
  MinimaxOptions options{
      .starts = search.starts.value_or(3 + 4 * static_cast<int>(weights.box.size())),
      .seed = search.seed,
      .given = {weights.start},
      .tolerance = 1e-5};
  require_range("starts", options.starts, 0, 10'000);
  if (search.progress) {
    options.progress = [&](int done, int total, double /*best*/) {
      search.progress(fmt::format("descent {} of {}", done, total));
    };
  }
  Minimax result{weights(weights.start), {NAN}};
  const auto evaluate = [&] {
    result.maximum = search_for(result.weights).maximum(function(result.weights));
  };
  result.interrupted = !deadline.attempt([&] {
    const FunctionProblem problem(function, weights, search_for(result.weights));
    const MinimaxResult found = minimax(problem, weights.box, options);
    result.weights = weights(found.optima.front().x);
    if (found.interrupted) throw Stopped();
    for (const Candidate& optimum : found.optima)
      result.optima.push_back({weights(optimum.x), problem.value_of(optimum.value)});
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
    return detail::frequency_function(
        [&function, weights](const std::vector<double>& theta) { return function(theta, weights); },
        frequencies);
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
