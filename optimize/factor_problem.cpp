#include "optimize/factor_problem.hpp"

#include "lfa/symbol/spectrum.hpp"

namespace lfakit::detail {
namespace {

constexpr int leading_eigenvalues = 3;
constexpr double weight_step =
    1e-5;  // for derivatives; smaller ones drown in rounding near theta = 0

Real3 theta_of(const Scenario& scenario) { return {scenario[0], scenario[1], scenario[2]}; }

}  // namespace

FactorProblem::FactorProblem(Hierarchy hierarchy, const WeightSpace& space,
                             OptimizeOptions::Goal goal, std::optional<int> grid)
    : factor_(std::move(hierarchy), CycleFactor::Symbols::kept), grid_(grid) {
  if (goal == OptimizeOptions::Goal::smoothing) smoothing_.emplace(factor_.symbol());
  const Hierarchy& levels = factor_.hierarchy();
  Point x(space.names().size(), 1.0);
  fixed_ = resolve_weights(levels, space.weights(x));
  for (std::size_t i = 0; i < x.size(); ++i) {
    x[i] = 2;
    const CycleWeights moved = resolve_weights(levels, space.weights(x));
    x[i] = 1;
    auto& targets = targets_.emplace_back();
    for (WeightName name = *WeightName::parse(space.names()[i]); name.level < levels.size();
         ++name.level) {
      if (moved[name] != std::as_const(fixed_)[name]) targets.push_back(name);
    }
  }
}

CycleWeights FactorProblem::resolve(const Point& x) const {
  CycleWeights weights = fixed_;
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (const WeightName name : targets_[i]) weights[name] = x[i];
  }
  return weights;
}

std::vector<Branch> FactorProblem::eigenvalue_branches(const FrequencySymbols& symbols,
                                                       const Point& x) const {
  ++evaluations_;
  Propagator propagator(factor_.hierarchy(), symbols, resolve(x));
  const LeadingModes modes(propagator, leading_eigenvalues);
  const auto& moduli = modes.moduli();
  std::vector<Branch> branches(leading_eigenvalues, {0, Point(x.size())});
  for (std::size_t k = 0; k < moduli.size(); ++k) branches[k].value = score_of(moduli[k]);
  for (std::size_t i = 0; i < x.size(); ++i) {
    Point moved = x;
    moved[i] += weight_step;
    propagator.set_weights(resolve(moved));
    const auto change = modes.change(propagator);
    for (std::size_t k = 0; k < change.size(); ++k) {
      branches[k].gradient[i] = change[k] / weight_step / std::exp(branches[k].value);
    }
  }
  // A missing eigenvalue follows the first at a distance, so that it never binds.
  for (std::size_t k = moduli.size(); k < branches.size(); ++k)
    branches[k] = {branches[0].value - 1, branches[0].gradient};
  return branches;
}

std::vector<Branch> FactorProblem::smoothing_branch(const Real3& theta, const Point& x) const {
  const auto score = [&](const Point& at) {
    ++evaluations_;
    return score_of(smoothing_->at(resolve(at).levels[0], theta));
  };
  Branch branch{score(x), {}};
  for (std::size_t i = 0; i < x.size(); ++i) {
    Point moved = x;
    moved[i] += 1e-7;
    branch.gradient.push_back((score(moved) - branch.value) / 1e-7);
  }
  return {branch};
}

MinimaxProblem::Branches FactorProblem::at(const Scenario& scenario) const {
  const Real3 theta = theta_of(scenario);
  return
      [this, theta, symbols = smoothing_ ? nullptr : factor_.symbols_near(theta)](const Point& x) {
        try {
          return smoothing_ ? smoothing_branch(theta, x) : eigenvalue_branches(symbols, x);
        } catch (const Unbounded&) {
          return std::vector<Branch>(smoothing_ ? 1 : leading_eigenvalues,
                                     {score_of(INFINITY), Point(x.size())});
        }
      };
}

std::vector<Peak> FactorProblem::peaks(const CycleWeights& weights, Effort effort,
                                       const std::vector<Scenario>& hints) const {
  if (smoothing_) {
    evaluations_ += smoothing_->samples();
    return smoothing_->peaks(weights.levels[0], grid_);
  }
  if (grid_) return {factor_.on_grid(weights, *grid_)};
  std::vector<Real3> seeds;
  seeds.reserve(hints.size());
  for (const Scenario& hint : hints) seeds.push_back(theta_of(hint));
  if (effort == Effort::full) return factor_.supremum(weights, seeds).peaks;
  if (effort == Effort::rough) return factor_.quick_peaks(weights, {.tolerance = 0});
  return factor_.quick_peaks(weights, {.seeds = seeds, .tolerance = 1e-4});
}

std::vector<Witness> FactorProblem::worst(const Point& x, Effort effort,
                                          const std::vector<Scenario>& hints) const {
  std::vector<Witness> witnesses;
  try {
    for (const Peak& peak : peaks(resolve(x), effort, hints)) {
      witnesses.push_back({{peak.theta.begin(), peak.theta.end()}, score_of(peak.value)});
    }
  } catch (const Unbounded&) {
    const Real3 anywhere =
        factor_.domain().canonical(to_real(on_axes(factor_.domain().dimension, 1, 0)));
    witnesses = {{{anywhere.begin(), anywhere.end()}, score_of(INFINITY)}};
  }
  return witnesses;
}

}  // namespace lfakit::detail
