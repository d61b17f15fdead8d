// Minimax problems made from others, by adding one more thing to take the worst case over.
#pragma once

#include <memory>
#include <vector>

#include "optimize/minimax/minimax.hpp"

namespace lfakit::detail {

/// The worst of several problems. A scenario ends with the index of its problem.
class WorstOfSeveral : public MinimaxProblem {
 public:
  explicit WorstOfSeveral(std::vector<std::shared_ptr<const MinimaxProblem>> problems)
      : problems_(std::move(problems)) {}

  [[nodiscard]] Branches at(const Scenario& scenario) const override;
  [[nodiscard]] std::vector<BadCase> worst(const Point& x, Effort effort,
                                           const std::vector<Scenario>& hints) const override;

 private:
  std::vector<std::shared_ptr<const MinimaxProblem>> problems_;
};

/// The worst over the corners of a cube around x, and x itself. A scenario ends with its offset.
class WorstNearby : public MinimaxProblem {
 public:
  static constexpr std::size_t most_variables = 10;

  WorstNearby(std::shared_ptr<const MinimaxProblem> problem, std::size_t variables, double distance)
      : problem_(std::move(problem)), variables_(variables), distance_(distance) {}

  [[nodiscard]] Branches at(const Scenario& scenario) const override;
  [[nodiscard]] std::vector<BadCase> worst(const Point& x, Effort effort,
                                           const std::vector<Scenario>& hints) const override;

 private:
  [[nodiscard]] std::vector<BadCase> worst_among(const std::vector<Point>& offsets, const Point& x,
                                                 Effort effort,
                                                 const std::vector<Scenario>& inner_hints) const;

  std::shared_ptr<const MinimaxProblem> problem_;
  std::size_t variables_;
  double distance_;
};

}  // namespace lfakit::detail
