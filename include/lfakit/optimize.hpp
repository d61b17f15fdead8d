#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <array>
#include "lfakit/cycle.hpp"
#include "lfakit/model.hpp"
#include "lfakit/solver.hpp"

namespace lfakit {

struct Interval {
  double low = 0.05;
  double high = 2.5;
};

/// Which weights are searched, and for how long. The weights that affect the cycle are free unless
/// listed in `fixed`: one weight of each kind for level 0, and one of each kind for the low-order
/// multigrid if the model has a companion.
struct Search {
  Weights fixed{};
  std::map<std::string, Interval> bounds{};  ///< naming a deeper level's weight also frees it
  bool per_level = false;                    ///< frees the weights and the sigma of every level
  /// An extra starting point. Default bounds are widened to include it, and the result is never
  /// worse than this point.
  Weights start{};
  std::optional<int> starts{};  ///< unset: chosen from the number of free weights
  std::uint64_t seed = 1;

  /// In seconds. When the time is up, or `stop` returns true, the best result so far is returned.
  std::optional<double> time_limit{};
  /// `stop` and `progress` may be called from any thread; calls to `progress` never overlap.
  std::function<bool()> stop{};
  std::function<void(const std::string&)> progress{};
};

/// `count` evenly spaced values of a weight or a constant, both ends included.
struct Range {
  std::string name;
  double low = 0;
  double high = 1;
  int count = 5;
};

struct OptimizeOptions {
  enum class Goal { convergence, smoothing, condition, norm };

  Search search{};
  Goal goal = Goal::convergence;
  double robust = 0;  ///< minimize the worst factor when each free weight is off by this much
  std::optional<Range> over{};  ///< minimize the worst factor over these values of a constant
  std::optional<int> grid{};    ///< as for `analyze`
  int cells = 64;
  bool check = true;   ///< test the optimum in a deeper analysis and in short real solves
  bool walls = false;  ///< minimize the factor on a large box with these sides
  Boundaries boundary{};
};

struct LocalOptimum {
  Weights weights;
  double factor = 0;  ///< the value of the objective
};

/// The factor at the optimal weights, in a harder setting than the one that was optimized.
struct Check {
  bool measured = false;  ///< measured on a mesh of `cells`; otherwise predicted
  Problem problem = Problem::dirichlet;
  int cells = 0;
  int levels = 2;
  Shape shape = Shape::V;
  double factor = 0;
  bool much_worse = false;
};

struct Optimum {
  Weights weights{};
  /// The supremum at exactly these weights, at `worst_constant` if there is one. NaN if the search
  /// was interrupted and one more second did not suffice to compute it.
  double factor = 0;
  std::optional<double> smoothing_factor{};
  std::optional<double> robust_factor{};
  std::optional<double> worst_constant{};
  std::vector<LocalOptimum> optima{};  ///< the distinct local optima, best first
  /// For each free weight, with the others fixed: the interval in which the objective stays within
  /// 10% of its minimum.
  std::map<std::string, Interval> ranges{};
  std::vector<Check> checks{};
  std::size_t evaluations = 0;  ///< frequencies and weights at which a symbol was examined
  bool interrupted = false;
  std::vector<std::string> warnings{};
  /// As in Analysis; set if they were the goal.
  std::optional<std::array<double, 2>> eigenvalue_range{};
  std::optional<double> condition_number{};
  std::optional<double> norm{};
  std::optional<WallAnalysis> walls{};  ///< `factor` remains the interior factor
};

/// The weights that minimize the predicted factor.
Optimum optimize(const Model& model, const Cycle& cycle, const OptimizeOptions& options = {});

struct TuneOptions {
  enum class Goal { asymptotic_factor, fgmres_iterations };

  Search search{};
  Goal goal = Goal::asymptotic_factor;
  MeasureOptions measure{};  ///< the mesh to tune on, and how the result is confirmed
};

struct Tuning {
  struct Finer {
    int cells = 0;  ///< along the longest side
    int levels = 0;
    Measurement measured{};
  };
  Weights weights{};
  /// Measured with different random initial guesses from those used for tuning. Its factors are NaN
  /// if the search was interrupted and one more second did not suffice to measure them; `weights`
  /// is then the starting point.
  Measurement measured{};
  std::optional<Measurement> given{};  ///< the same measurement at Search::start
  std::optional<Finer> finer{};
  std::size_t evaluations = 0;  ///< sets of weights that were run
  bool interrupted = false;
  std::vector<std::string> warnings{};
};

/// The weights that are best in the real solver, found by a search that starts at the optima of the
/// analysis.
Tuning tune(const Model& model, const Cycle& cycle, const TuneOptions& options = {});

/// Usable weights for a solve on this mesh, from a short search on a coarser mesh; on matrices,
/// from a few dozen short solves. `tune` finds better weights, and takes longer.
Weights quick_weights(const Model& model, const Cycle& cycle, const MeshOptions& mesh = {});

struct RankedCycle {
  Cycle cycle;
  Weights weights{};
  std::optional<int> iterations{};  ///< to the tolerance; unset if it was not reached
  double seconds = 0;               ///< for those iterations
  bool interrupted = false;         ///< the time ran out before this cycle was run
};

/// Variants of the cycle (relaxations, sweeps, gamma, V and W), each briefly tuned, fastest first.
/// Variants that do not converge come last, unranked.
std::vector<RankedCycle> rank_cycles(const Model& model, const Cycle& cycle,
                                     const TuneOptions& options = {});

struct SweepOptions {
  std::vector<Range> axes{};                ///< one or two
  std::optional<MeasureOptions> measure{};  ///< run the real solver at each point too
  std::optional<int> grid{};                ///< as for `analyze`
  int cells = 64;                           ///< as for `analyze`, when nothing is measured
  std::function<void(const std::string&)> progress{};
};

struct SweepPoint {
  std::vector<double> values;  ///< one for each axis
  /// Infinite where the numbers overflow or an operator is singular.
  double predicted = 0;
  std::optional<double> measured{};
  std::vector<std::string> warnings{};
};

/// The factor on a grid of weights or constants; the last axis varies fastest.
std::vector<SweepPoint> sweep(const Model& model, const Cycle& cycle, const Weights& weights,
                              const SweepOptions& options);

}  // namespace lfakit
