// Everything that `optimize` takes the worst case over: frequencies, walls, constants and nearby
// weights.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "optimize/factor_problem.hpp"
#include "optimize/strip_problem.hpp"

namespace lfakit::detail {

class GoalProblems {
 public:
  /// `models` has one model for each value of `over`. The arguments must outlive this object.
  GoalProblems(const std::vector<Model>& models, const Cycle& cycle, const WeightSpace& space,
               const OptimizeOptions& options)
      : models_(models), cycle_(cycle), space_(space), options_(options) {}

  struct Problems {
    std::shared_ptr<const MinimaxProblem> nominal;  ///< a scenario ends with the index of its model
    std::shared_ptr<const MinimaxProblem> robust;  ///< also over perturbed weights, if `robust` > 0
  };
  /// The problems with the walls of `scope`, if the options ask for walls. They are built on first
  /// use, which may throw Stopped.
  const Problems& get(WallScope scope);

  [[nodiscard]] std::size_t evaluations() const;

 private:
  std::shared_ptr<const MinimaxProblem> with_walls(std::size_t model, WallScope scope);

  const std::vector<Model>& models_;
  const Cycle& cycle_;
  const WeightSpace& space_;
  const OptimizeOptions& options_;
  std::vector<std::shared_ptr<const FactorProblem>> interiors_;
  std::vector<std::shared_ptr<const StripProblem>> strips_;
  std::map<WallScope, Problems> built_;
};

}  // namespace lfakit::detail
