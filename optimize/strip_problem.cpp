#include "optimize/strip_problem.hpp"

namespace lfakit::detail {

MinimaxProblem::Branches StripProblem::at(const Scenario& scenario) const {
  constexpr int count = 4;  // the modes of opposite walls come in pairs
  return [this, symbol = factor_->symbol({scenario[0], scenario[1], scenario[2]})](const Point& x) {
    ++evaluations_;
    try {
      const StripPropagator propagator(*symbol, resolve_(x));
      return eigenvalue_branches(leading_modes(propagator, factor_->accuracy(), count), propagator,
                                 resolve_, x, count);
    } catch (const Unbounded&) {
      return std::vector<Branch>(count, {score_of(INFINITY), Point(x.size())});
    }
  };
}

std::vector<BadCase> StripProblem::worst(const Point& x, Effort effort,
                                         const std::vector<Scenario>& hints) const {
  std::vector<Real3> seeds;
  seeds.reserve(hints.size());
  for (const Scenario& hint : hints) seeds.push_back({hint[0], hint[1], hint[2]});
  using enum StripFactor::Sampling;
  const auto thorough = factor_->accuracy() == Accuracy::fine ? refined : dense;
  std::vector<Peak> peaks;
  try {
    peaks = factor_->peaks(resolve_(x), effort == Effort::full ? thorough : sparse, seeds);
  } catch (const Unbounded&) {
    peaks = {{{}, INFINITY}};
    for (const int axis : factor_->plan().axes_along)
      peaks[0].theta[axis] = factor_->highest_frequency(axis);
  }
  std::vector<BadCase> bad_cases;
  bad_cases.reserve(peaks.size());
  for (const Peak& peak : peaks)
    bad_cases.push_back({{peak.theta.begin(), peak.theta.end()}, score_of(peak.value)});
  return bad_cases;
}

}  // namespace lfakit::detail
