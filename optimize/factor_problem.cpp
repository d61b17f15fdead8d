#include "optimize/factor_problem.hpp"

#include <algorithm>
#include "lfa/symbol/spectrum.hpp"

namespace lfakit::detail {
namespace {

constexpr int leading_eigenvalues = 3;

Real3 theta_of(const Scenario& scenario, std::size_t part = 0) {
  return {scenario[3 * part], scenario[3 * part + 1], scenario[3 * part + 2]};
}

std::vector<Quantity> quantities_of(OptimizeOptions::Goal goal) {
  if (goal == OptimizeOptions::Goal::condition) return {Quantity::top, Quantity::bottom};
  return {goal == OptimizeOptions::Goal::norm ? Quantity::norm : Quantity::radius};
}

/// Combines each peak of each part with the highest peak of the other parts; worst first.
std::vector<BadCase> bad_cases_of(const std::vector<std::vector<Peak>>& parts) {
  std::vector<BadCase> bad_cases;
  for (std::size_t part = 0; part < parts.size(); ++part) {
    for (std::size_t rank = part == 0 ? 0 : 1; rank < parts[part].size(); ++rank) {
      Scenario scenario;
      double product = 1;
      for (std::size_t other = 0; other < parts.size(); ++other) {
        const Peak& peak = parts[other][other == part ? rank : 0];
        scenario.insert(scenario.end(), peak.theta.begin(), peak.theta.end());
        product *= peak.value;
      }
      bad_cases.push_back({scenario, score_of(product)});
    }
  }
  std::stable_sort(bad_cases.begin(), bad_cases.end(),
                   [](const BadCase& a, const BadCase& b) { return a.value > b.value; });
  return bad_cases;
}

}  // namespace

FactorProblem::FactorProblem(Hierarchy hierarchy, const WeightSpace& space,
                             OptimizeOptions::Goal goal, std::optional<int> grid)
    : factor_(std::move(hierarchy), CycleFactor::Symbols::kept),
      quantities_(quantities_of(goal)),
      grid_(grid),
      resolve_(factor_.hierarchy(), space) {
  if (quantities_[0] != Quantity::radius) require_dense_symbol(factor_.hierarchy(), "objective");
  if (goal == OptimizeOptions::Goal::smoothing) smoothing_.emplace(factor_.symbol());
}

MinimaxProblem::Branches FactorProblem::plain_branch(
    const std::function<double(const CycleWeights&)>& value) const {
  // Near frequency zero, rounding error would swamp a smaller step for a whole cycle.
  const double step = smoothing_ ? 1e-7 : 1e-5;
  return [this, value, step](const Point& x) {
    const auto score = [&](const Point& at) {
      ++evaluations_;
      return score_of(value(resolve_(at)));
    };
    Branch branch{score(x), {}};
    for (std::size_t i = 0; i < x.size(); ++i) {
      Point moved = x;
      moved[i] += step;
      branch.gradient.push_back((score(moved) - branch.value) / step);
    }
    return std::vector{branch};
  };
}

MinimaxProblem::Branches FactorProblem::branches_at(const Scenario& scenario) const {
  if (smoothing_) {
    return plain_branch([this, theta = theta_of(scenario)](const CycleWeights& weights) {
      return smoothing_->at(weights.levels[0], theta);
    });
  }
  std::vector<FrequencySymbols> symbols(quantities_.size());
  for (std::size_t part = 0; part < symbols.size(); ++part)
    symbols[part] = factor_.symbols_near(theta_of(scenario, part));
  if (quantities_[0] == Quantity::radius) {
    return [this, symbols](const Point& x) {
      ++evaluations_;
      const Propagator propagator(factor_.hierarchy(), symbols[0], resolve_(x));
      return eigenvalue_branches(leading_modes(propagator, leading_eigenvalues), propagator,
                                 resolve_, x, leading_eigenvalues);
    };
  }
  return plain_branch([this, symbols](const CycleWeights& weights) {
    double product = 1;
    for (std::size_t part = 0; part < symbols.size(); ++part)
      product *= value_of(quantities_[part], {factor_.hierarchy(), symbols[part], weights},
                          factor_.symbol(), 0);
    return product;
  });
}

MinimaxProblem::Branches FactorProblem::at(const Scenario& scenario) const {
  const int count = !smoothing_ && quantities_[0] == Quantity::radius ? leading_eigenvalues : 1;
  return [count, branches = branches_at(scenario)](const Point& x) {
    try {
      return branches(x);
    } catch (const Unbounded&) {
      return std::vector<Branch>(count, {score_of(INFINITY), Point(x.size())});
    }
  };
}

std::vector<Peak> FactorProblem::peaks(const CycleWeights& weights, Effort effort,
                                       const std::vector<Scenario>& hints, std::size_t part) const {
  if (smoothing_) {
    evaluations_ += smoothing_->samples();
    return smoothing_->peaks(weights.levels[0], grid_);
  }
  const Quantity quantity = quantities_[part];
  if (grid_) return {factor_.on_grid(weights, *grid_, quantity)};
  std::vector<Real3> seeds;
  seeds.reserve(hints.size());
  for (const Scenario& hint : hints) seeds.push_back(theta_of(hint, part));
  if (effort == Effort::full) return factor_.supremum(weights, seeds, quantity).peaks;
  if (effort == Effort::rough) return factor_.quick_peaks(weights, {.tolerance = 0}, quantity);
  return factor_.quick_peaks(weights, {.seeds = seeds, .tolerance = 1e-4, .shortens_climbs = true},
                             quantity);
}

std::vector<BadCase> FactorProblem::worst(const Point& x, Effort effort,
                                          const std::vector<Scenario>& hints) const {
  std::vector<std::vector<Peak>> parts(quantities_.size());
  try {
    for (std::size_t part = 0; part < parts.size(); ++part)
      parts[part] = peaks(resolve_(x), effort, hints, part);
  } catch (const Unbounded&) {
    const Real3 anywhere =
        factor_.domain().canonical(to_real(on_axes(factor_.domain().dimension, 1, 0)));
    parts.assign(parts.size(), {Peak{anywhere, INFINITY}});
  }
  return bad_cases_of(parts);
}

}  // namespace lfakit::detail
