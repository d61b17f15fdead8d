// min over x in a box of max over scenarios s and branches k of f_k(x, s), by outer approximation:
// minimize over a few scenarios, find the worst one there, add it, and repeat.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "optimize/minimax/trust_region.hpp"

namespace lfakit::detail {

using Scenario = std::vector<double>;

/// A scenario in which a point does badly, and how badly.
struct BadCase {
  Scenario scenario;
  double value;
};

/// Its functions are called from several threads at once.
class MinimaxProblem {
 public:
  enum class Effort { rough, quick, full };
  using Branches = std::function<std::vector<Branch>(const Point&)>;

  MinimaxProblem() = default;
  MinimaxProblem(const MinimaxProblem&) = delete;
  MinimaxProblem& operator=(const MinimaxProblem&) = delete;
  virtual ~MinimaxProblem() = default;

  /// The branches in one scenario, whose number must always be the same.
  [[nodiscard]] virtual Branches at(const Scenario& scenario) const = 0;

  /// The locally worst scenarios at x, worst first, and at least one. Only `full` must find the
  /// true maximum; `hints` are scenarios that were bad nearby.
  [[nodiscard]] virtual std::vector<BadCase> worst(const Point& x, Effort effort,
                                                   const std::vector<Scenario>& hints) const = 0;
};

struct MinimaxOptions {
  int starts = 16;
  std::uint64_t seed = 1;
  std::vector<Point> given{};  ///< more starts
  double tolerance = 1e-4;     ///< on the value
  std::function<void(int done, int total, double best)> progress{};
  /// The limits of the last, most accurate stage: the number of descents, the rounds of each
  /// descent, and the retries after a round without gain.
  struct Finish {
    std::size_t descents = 4;
    int rounds = 20;
    int retries = 3;
  } finish{};
  /// The local descent. Benchmarks replace it.
  decltype(&minimize_largest) descent = minimize_largest;
};

struct MinimaxResult {
  /// The distinct optima, best first, with their true maxima. After an interruption there is only
  /// one optimum. Its value may then be too low, or infinite if no value was known yet.
  std::vector<Candidate> optima;
  bool interrupted = false;
};

/// The number of starts for a search in this many variables.
int usual_starts(std::size_t variables);

/// If a StopScope ends the search, the best so far is returned.
MinimaxResult minimax(const MinimaxProblem& problem, const Box& box, const MinimaxOptions& options);

}  // namespace lfakit::detail
