// The analysis with walls, against the solver at n = 64.
#include <fmt/format.h>

#include "bench/bench.hpp"
#include "lfakit/lfakit.hpp"
#include "method/shorthand.hpp"
#include "method/weights/published.hpp"
#include "solvers/measuring.hpp"
#include "support/random.hpp"

namespace lfakit::bench {
namespace {

using namespace detail;

std::string row_name(const PublishedTwoGrid& row) {
  return fmt::format("{:>14} ({},{},{}){:12}", name_of(*row.cycle.relaxation), row.cycle.pre,
                     row.cycle.post, row.cycle.gamma,
                     row.weights.at("omega1") == 0 ? ", omega1 = 0" : "");
}

double between_walls(const MeshLevels& levels, const Weights& weights) {
  CycleRunner runner(levels, resolve_weights(levels.hierarchy(), weights));
  return asymptotic_factor(runner, 1);
}

}  // namespace

void walls() {
  const double unit = baseline();
  fmt::print("{:34} {:>9} {:>9} {:>9} {:>9}   {:>9} {:>9}\n", "published, then within 10%",
             "interior", "walls", "measured", "baselines", "walls", "measured");
  std::vector<double> costs;
  double largest_gap = 0;
  Random random(1);
  for (const auto& row : published_two_grid()) {
    const auto predict = [&](const Weights& weights) {
      return analyze(gallery::stokes(), row.cycle, weights, {.walls = true});
    };
    Analysis analysis;
    costs.push_back(seconds([&] { analysis = predict(row.weights); }) / unit);
    Weights nearby = row.weights;
    for (auto& item : nearby) item.second *= random.uniform(0.9, 1.1);
    const MeshLevels levels(gallery::stokes(), row.cycle, {});
    const std::array predicted{analysis.walls.value().factor, predict(nearby).walls.value().factor};
    std::array<double, 2> measured{};
    parallel_for(2, [&](std::size_t k) {
      measured[k] = between_walls(levels, k == 0 ? row.weights : nearby);
    });
    for (const int k : {0, 1})
      largest_gap = std::max(largest_gap, std::abs(predicted[k] - measured[k]));
    fmt::print("{} {:9.4f} {:9.4f} {:9.4f} {:9.2f}   {:9.4f} {:9.4f}\n", row_name(row),
               analysis.factor, predicted[0], measured[0], costs.back(), predicted[1], measured[1]);
  }
  fmt::print("largest gap {:.4f}; median cost {:.2f} baselines, highest {:.2f}\n", largest_gap,
             median(costs), *std::max_element(costs.begin(), costs.end()));
}

void wall_optima() {
  const double unit = baseline();
  fmt::print("{:34} {:>9} {:>9} {:>9} {:>9}\n", "", "predicted", "measured", "published",
             "baselines");
  for (const auto& row : published_two_grid()) {
    OptimizeOptions options{.walls = true};
    if (row.weights.at("omega1") == 0) options.search.fixed = {{"omega1", 0}};
    Optimum best;
    const double cost =
        seconds([&] { best = optimize(gallery::stokes(), row.cycle, options); }) / unit;
    const MeshLevels levels(gallery::stokes(), row.cycle, {});
    std::array<double, 2> measured{};
    parallel_for(2, [&](std::size_t k) {
      measured[k] = between_walls(levels, k == 0 ? best.weights : row.weights);
    });
    fmt::print("{} {:9.4f} {:9.4f} {:9.4f} {:9.1f}\n", row_name(row), best.walls.value().factor,
               measured[0], measured[1], cost);
  }
}

}  // namespace lfakit::bench
