// The descent of `optimize`, against NLopt's gradient methods applied to the eigenvalues directly.
#include <fmt/format.h>

#include "bench/bench.hpp"
#include "lfakit/lfakit.hpp"
#include "method/weights/published.hpp"
#include "optimize/factor_problem.hpp"

namespace lfakit::bench {
namespace {

using namespace detail;

/// min t subject to f_k(x) <= t. The variables are x and then t.
template <GradientMethod Method>
Candidate minimize_epigraph(const BranchFamilies& families, const Box& box, const Point& start,
                            double tolerance, int most_evaluations) {
  constexpr int more_evaluations = 3;  // times those of the trust region, since they need more
  Candidate best{start, INFINITY};
  Point latest;
  std::vector<Branch> branches;
  const auto evaluate = [&](const Point& x) {
    if (x == latest) return;
    latest = x;
    branches.clear();
    for (const auto& family : families(x))
      branches.insert(branches.end(), family.begin(), family.end());
    double largest = -INFINITY;
    for (const Branch& branch : branches) largest = std::max(largest, branch.value);
    if (largest < best.value) best = {x, largest};
  };
  const auto objective = [](const Point& z, std::span<double> gradient) {
    std::fill(gradient.begin(), gradient.end(), 0);
    gradient.back() = 1;
    return z.back();
  };
  const auto constraints = [&](const Point& z, std::span<double> values,
                               std::span<double> gradients) {
    evaluate({z.begin(), z.end() - 1});
    auto next = gradients.begin();
    for (std::size_t k = 0; k < branches.size(); ++k) {
      values[k] = branches[k].value - z.back();
      for (const double slope : branches[k].gradient) *next++ = std::isfinite(slope) ? slope : 0;
      *next++ = -1;
    }
  };
  evaluate(start);
  Box with_t = box;
  with_t.push_back({best.value - 10, best.value + 10});
  Point z = start;
  z.push_back(best.value);
  minimize(Method, {objective, constraints, static_cast<int>(branches.size()), with_t}, z,
           tolerance, more_evaluations * most_evaluations);
  return best;
}

struct Rival {
  const char* name;
  decltype(&minimize_largest) descent;
  std::vector<double> factors{};  ///< for each cycle and seed
  double seconds = 0;
  std::size_t eigenproblems = 0;
};

void search_with(Rival& rival, const PublishedTwoGrid& row, std::uint64_t seed) {
  Hierarchy hierarchy = analyzable_hierarchy(gallery::stokes(), row.cycle, 64);
  const WeightSpace space(hierarchy, {});
  const FactorProblem problem(std::move(hierarchy), space, OptimizeOptions::Goal::convergence, {});
  const MinimaxOptions options{
      .starts = usual_starts(space.box().size()), .seed = seed, .descent = rival.descent};
  rival.seconds += seconds([&] {
    rival.factors.push_back(factor_of(minimax(problem, space.box(), options).optima.front().value));
  });
  rival.eigenproblems += problem.evaluations();
}

}  // namespace

void descents() {
  constexpr int seeds = 2;
  constexpr double allowed_excess = 0.002;
  std::vector<Rival> rivals{{"SLSQP on trust-region models", minimize_largest},
                            {"SLSQP on the epigraph", minimize_epigraph<GradientMethod::slsqp>},
                            {"MMA on the epigraph", minimize_epigraph<GradientMethod::mma>},
                            {"CCSAQ on the epigraph", minimize_epigraph<GradientMethod::ccsaq>}};
  std::vector<double> lowest;  // for each cycle
  for (const auto& row : std::span(published_two_grid()).first(published_full_cycles)) {
    lowest.push_back(INFINITY);
    for (Rival& rival : rivals) {
      for (int seed = 1; seed <= seeds; ++seed) {
        search_with(rival, row, seed);
        lowest.back() = std::min(lowest.back(), rival.factors.back());
      }
    }
  }
  for (const Rival& rival : rivals) {
    int misses = 0;
    for (std::size_t k = 0; k < rival.factors.size(); ++k)
      misses += rival.factors[k] > lowest[k / seeds] + allowed_excess ? 1 : 0;
    fmt::print("{:29} {:.1f} times the time, {} eigenproblems; {} of {} searches miss by {}\n",
               rival.name, rival.seconds / rivals.front().seconds, rival.eigenproblems, misses,
               rival.factors.size(), allowed_excess);
  }
}

}  // namespace lfakit::bench
