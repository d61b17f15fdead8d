// The goals of `optimize` as minimax problems over the frequencies.
#pragma once

#include <atomic>
#include <cmath>
#include <optional>

#include "lfa/smoothing.hpp"
#include "optimize/minimax/minimax.hpp"
#include "optimize/weight_space.hpp"

namespace lfakit::detail {

/// Factors are minimized as logarithms: at a random start they are huge, and a tolerance should be
/// relative. The offset keeps a zero eigenvalue finite.
inline double score_of(double factor) { return std::log(std::min(factor, 1e100) + 1e-3); }
inline double factor_of(double score) { return std::max(std::exp(score) - 1e-3, 0.0); }

/// A scenario is a frequency; for the condition number, one for each end of the spectrum. For the
/// convergence factor, the branches are the leading eigenvalues.
class FactorProblem : public MinimaxProblem {
 public:
  FactorProblem(Hierarchy hierarchy, const WeightSpace& space, OptimizeOptions::Goal goal,
                std::optional<int> grid);

  [[nodiscard]] Branches at(const Scenario& scenario) const override;
  [[nodiscard]] std::vector<BadCase> worst(const Point& x, Effort effort,
                                           const std::vector<Scenario>& hints) const override;

  [[nodiscard]] std::size_t evaluations() const { return factor_.evaluations() + evaluations_; }

 private:
  [[nodiscard]] CycleWeights resolve(const Point& x) const;
  [[nodiscard]] std::vector<Branch> eigenvalue_branches(const FrequencySymbols& symbols,
                                                        const Point& x) const;
  /// One branch, differentiated by differences.
  [[nodiscard]] Branches plain_branch(
      const std::function<double(const CycleWeights&)>& value) const;
  [[nodiscard]] Branches branches_at(const Scenario& scenario) const;
  /// Of `quantities_[part]`.
  [[nodiscard]] std::vector<Peak> peaks(const CycleWeights& weights, Effort effort,
                                        const std::vector<Scenario>& hints, std::size_t part) const;

  CycleFactor factor_;
  std::vector<Quantity>
      quantities_;  // the goal is their product, unless it is the smoothing factor
  std::optional<SmoothingFactor> smoothing_;
  std::optional<int> grid_;
  WeightTable::Given fixed_;
  std::vector<int> free_;  // in the table of weights
  mutable std::atomic<std::size_t> evaluations_ = 0;
};

}  // namespace lfakit::detail
