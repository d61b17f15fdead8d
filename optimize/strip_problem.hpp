// The factor of one strip as a minimax problem over the frequencies along its walls.
#pragma once

#include <atomic>
#include <memory>

#include "lfa/walls/strip_factor.hpp"
#include "optimize/eigenvalue_branches.hpp"
#include "optimize/minimax/minimax.hpp"

namespace lfakit::detail {

/// A scenario is a frequency, and the branches are the leading eigenvalues.
class StripProblem : public MinimaxProblem {
 public:
  StripProblem(std::shared_ptr<const StripFactor> factor, const WeightSpace& space)
      : factor_(std::move(factor)), resolve_(factor_->strip().hierarchy(), space) {}

  [[nodiscard]] Branches at(const Scenario& scenario) const override;
  [[nodiscard]] std::vector<BadCase> worst(const Point& x, Effort effort,
                                           const std::vector<Scenario>& hints) const override;

  [[nodiscard]] std::size_t evaluations() const { return factor_->evaluations() + evaluations_; }

 private:
  std::shared_ptr<const StripFactor> factor_;
  WeightResolver resolve_;
  mutable std::atomic<std::size_t> evaluations_ = 0;
};

}  // namespace lfakit::detail
