#include <fmt/format.h>

#include <map>

#include "bench/bench.hpp"
#include "lfa/cycle_factor.hpp"
#include "lfakit/lfakit.hpp"
#include "method/shorthand.hpp"
#include "method/weights/published.hpp"
#include "optimize/weight_space.hpp"

namespace lfakit::bench {
namespace {

using namespace detail;

std::string label(const Cycle& cycle) {
  return fmt::format("{:>14} ({},{},{})", name_of(*cycle.relaxation), cycle.pre, cycle.post,
                     cycle.gamma);
}

OptimizeOptions options_for(const PublishedTwoGrid& row) {
  return {.search = {.fixed = row.weights.at("omega1") == 0 ? Weights{{"omega1", 0}} : Weights{}}};
}

/// On the largest value over 16 x 16 low frequencies, with lfakit's own symbols and symmetry.
std::string rival(DirectSearch method, const PublishedTwoGrid& row) {
  constexpr int most_evaluations = 1500;
  const CycleFactor factor(analyzable_hierarchy(gallery::stokes(), row.cycle, 64));
  const WeightSpace space(factor.hierarchy(), options_for(row).search);
  const auto weights = [&](const Point& x) {
    return resolve_weights(factor.hierarchy(), space.weights(x));
  };
  const auto sampled = [&](const Point& x) { return factor.on_grid(weights(x), 32).value; };
  const Candidate best =
      minimize(method, sampled, space.box(), Point(space.box().size(), 1), 0.1, most_evaluations);
  const std::size_t evaluations = factor.evaluations();
  return fmt::format("{:8.4f} {:7}", factor.supremum(weights(best.x)).value(), evaluations);
}

}  // namespace

void optimizer() {
  const double unit = baseline();
  fmt::print("{:22} {:>7} {:>8} {:>7} {:>9}   {:>16} {:>16}\n", "factor, eigenproblems", "weights",
             "lfakit", "", "baselines", "Nelder-Mead", "DIRECT");
  std::map<std::size_t, std::vector<double>> costs;
  for (const auto& row : published_two_grid()) {
    Optimum best;
    const double cost =
        seconds([&] { best = optimize(gallery::stokes(), row.cycle, options_for(row)); }) / unit;
    costs[best.ranges.size()].push_back(cost);
    fmt::print("{} {:7} {:8.4f} {:7} {:9.2f}   {} {}\n", label(row.cycle), best.ranges.size(),
               best.factor, best.evaluations, cost, rival(DirectSearch::nelder_mead, row),
               rival(DirectSearch::direct, row));
  }
  for (const auto& [weights, all] : costs)
    fmt::print("median row of {} weights, checks included: {:.2f} baselines\n", weights,
               median(all));
  Optimum deep;
  const double cost =
      seconds([&] {
        deep = optimize(gallery::stokes(), {.relaxation = BraessSarazin{}, .levels = 3});
      }) /
      unit;
  fmt::print("three-level V-cycle of braess-sarazin (1,1,1): {:.4f} in {:.0f} baselines\n",
             deep.factor, cost);
}

void seeds() {
  for (const auto& row : published_two_grid()) {
    std::vector<double> factors;
    OptimizeOptions options = options_for(row);
    options.check = false;
    for (options.search.seed = 1; options.search.seed <= 10; ++options.search.seed)
      factors.push_back(optimize(gallery::stokes(), row.cycle, options).factor);
    std::sort(factors.begin(), factors.end());
    fmt::print("{}: of ten seeds, best {:.4f}, ninth {:.4f}, worst {:.4f}\n", label(row.cycle),
               factors[0], factors[8], factors[9]);
  }
}

void tuning() {
  const double unit = baseline();
  for (const auto& row : published_multilevel()) {
    Tuning tuned;
    const double cost = seconds([&] { tuned = tune(gallery::stokes(), row.cycle); }) / unit;
    const Measurement published = measure(gallery::stokes(), row.cycle, {}, {.runs = 10});
    fmt::print(
        "{} {}: asymptotic {:.3f}, measured {:.3f}, {} iterations, in {:.0f} baselines; published "
        "weights {:.3f}, {:.3f}, {}\n",
        label(row.cycle), name_of(row.cycle.shape), tuned.measured.asymptotic_factor,
        tuned.measured.factor, tuned.measured.iterations.value_or(-1), cost,
        published.asymptotic_factor, published.factor, published.iterations.value_or(-1));
  }
}

}  // namespace lfakit::bench
