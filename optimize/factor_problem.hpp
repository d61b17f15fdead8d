// The goals of `optimize` as minimax problems over the frequencies.
#pragma once

#include <atomic>
#include <cmath>
#include <optional>

#include "lfa/smoothing.hpp"
#include "optimize/eigenvalue_branches.hpp"
#include "optimize/minimax/minimax.hpp"

namespace lfakit::detail {

/// A scenario is a frequency; for the condition number, one for each end of the spectrum. For the
/// convergence factor, the branches are the leading eigenvalues.
class FactorProblem : public MinimaxProblem {
 public:
  FactorProblem(Hierarchy hierarchy, const WeightSpace& space, OptimizeOptions::Goal goal,
                std::optional<int> grid);

  [[nodiscard]] Branches at(const Scenario& scenario) const override;
  [[nodiscard]] std::vector<BadCase> worst(const Point& x, Effort effort,
                                           const std::vector<Scenario>& hints) const override;

  [[nodiscard]] const Symmetries& symmetries() const { return factor_.symbol().symmetries(); }
  [[nodiscard]] std::size_t evaluations() const { return factor_.evaluations() + evaluations_; }

 private:
  /// A single branch, with a finite-difference gradient.
  [[nodiscard]] Branches plain_branch(
      const std::function<double(const CycleWeights&)>& value) const;
  [[nodiscard]] Branches branches_at(const Scenario& scenario) const;
  /// The peaks of `quantities_[part]`.
  [[nodiscard]] std::vector<Peak> peaks(const CycleWeights& weights, Effort effort,
                                        const std::vector<Scenario>& hints, std::size_t part) const;

  CycleFactor factor_;
  std::vector<Quantity>
      quantities_;  // the goal is their product, unless it is the smoothing factor
  std::optional<SmoothingFactor> smoothing_;
  std::optional<int> grid_;
  WeightResolver resolve_;
  mutable std::atomic<std::size_t> evaluations_ = 0;
};

}  // namespace lfakit::detail
