#include "optimize/minimax/worst_case.hpp"

#include <algorithm>
#include <functional>
#include <set>

#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

Scenario head(const Scenario& scenario, std::size_t dropped) {
  return {scenario.begin(), scenario.end() - static_cast<std::ptrdiff_t>(dropped)};
}

Point tail(const Scenario& scenario, std::size_t size) {
  return {scenario.end() - static_cast<std::ptrdiff_t>(size), scenario.end()};
}

Point shifted(Point x, const Point& offset) {
  std::transform(x.begin(), x.end(), offset.begin(), x.begin(), std::plus<>());
  return x;
}

/// The bad cases of all problems, worst first, each with its case's label after its scenario.
std::vector<BadCase> worst_of_cases(
    const std::vector<Point>& labels,
    const std::function<std::vector<BadCase>(const Point&)>& worst) {
  std::vector<std::vector<BadCase>> found(labels.size());
  parallel_for(labels.size(), [&](std::size_t i) { found[i] = worst(labels[i]); });
  std::vector<BadCase> all;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    for (BadCase& bad_case : found[i]) {
      bad_case.scenario.insert(bad_case.scenario.end(), labels[i].begin(), labels[i].end());
      all.push_back(std::move(bad_case));
    }
  }
  std::stable_sort(all.begin(), all.end(),
                   [](const BadCase& a, const BadCase& b) { return a.value > b.value; });
  return all;
}

}  // namespace

MinimaxProblem::Branches WorstOfSeveral::at(const Scenario& scenario) const {
  return problems_[static_cast<std::size_t>(scenario.back())]->at(head(scenario, 1));
}

std::vector<BadCase> WorstOfSeveral::worst(const Point& x, Effort effort,
                                           const std::vector<Scenario>& hints) const {
  std::vector<Point> labels(problems_.size());
  for (std::size_t i = 0; i < labels.size(); ++i) labels[i] = {static_cast<double>(i)};
  return worst_of_cases(labels, [&](const Point& label) {
    std::vector<Scenario> problem_hints;
    for (const Scenario& hint : hints) {
      if (hint.back() == label[0]) problem_hints.push_back(head(hint, 1));
    }
    return problems_[static_cast<std::size_t>(label[0])]->worst(x, effort, problem_hints);
  });
}

MinimaxProblem::Branches WorstNearby::at(const Scenario& scenario) const {
  return [inner = problem_->at(head(scenario, variables_)), offset = tail(scenario, variables_)](
             const Point& x) { return inner(shifted(x, offset)); };
}

std::vector<BadCase> WorstNearby::worst_among(const std::vector<Point>& offsets, const Point& x,
                                              Effort effort,
                                              const std::vector<Scenario>& inner_hints) const {
  return worst_of_cases(offsets, [&](const Point& offset) {
    return problem_->worst(shifted(x, offset), effort, inner_hints);
  });
}

std::vector<BadCase> WorstNearby::worst(const Point& x, Effort effort,
                                        const std::vector<Scenario>& hints) const {
  std::set<Point> offsets{Point(variables_)};
  std::set<Scenario> distinct_hints;
  for (const Scenario& hint : hints) distinct_hints.insert(head(hint, variables_));
  const std::vector<Scenario> inner_hints(distinct_hints.begin(), distinct_hints.end());
  const auto add_corner = [&](const auto& is_positive) {
    Point corner(variables_);
    for (std::size_t i = 0; i < variables_; ++i)
      corner[i] = is_positive(i) ? distance_ : -distance_;
    offsets.insert(corner);
  };

  if (effort == Effort::full) {  // all corners roughly, then the worst of them in full
    for (std::size_t bits = 0; bits < std::size_t{1} << variables_; ++bits) {
      add_corner([&](std::size_t i) { return (bits >> i & 1U) != 0; });
    }
    const auto rough = worst_among({offsets.begin(), offsets.end()}, x, Effort::rough, {});
    offsets.clear();
    for (const BadCase& bad_case : rough) {
      if (offsets.size() < 3 || bad_case.value > rough.front().value - 0.03)
        offsets.insert(tail(bad_case.scenario, variables_));
    }
  } else {  // the corners that the slopes at x point to
    for (const BadCase& bad_case : problem_->worst(x, Effort::rough, {})) {
      const auto branches = problem_->at(bad_case.scenario)(x);
      for (const Branch& branch : branches) {
        if (branch.value > bad_case.value - 0.3)
          add_corner([&](std::size_t i) { return branch.gradient[i] > 0; });
      }
    }
  }
  if (effort != Effort::rough) {
    for (const Scenario& hint : hints) offsets.insert(tail(hint, variables_));
  }
  return worst_among({offsets.begin(), offsets.end()}, x, effort, inner_hints);
}

}  // namespace lfakit::detail
