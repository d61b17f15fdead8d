// optimize with walls, and the search for many weights.
#include <cmath>

#include "optimize/minimax/evolution.hpp"
#include "solvers/measuring.hpp"
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("weights that are optimal with walls hold between them", "[optimize][slow]") {
  const Cycle cycle{BraessSarazin{}, 1, 0, 2};  // its interior optimum measures 0.64
  const Optimum best = optimize(gallery::stokes(), cycle, {.check = false, .walls = true});
  const detail::MeshLevels levels(gallery::stokes(), cycle, {});
  detail::CycleRunner runner(levels, resolve_weights(levels.hierarchy(), best.weights));
  const double measured = detail::asymptotic_factor(runner, 1, 30);
  CHECK(measured <= 0.175);
  CHECK_THAT(best.walls.value().factor, near(measured, 0.02));
}

TEST_CASE("a deep cycle with wall sweeps is tuned to ten iterations, and holds on a finer mesh",
          "[optimize][slow]") {
  const Scratch folder;
  const Json tuned = json_of("tune --relax bs --cycle V --n 64 --per-level --wall-sweeps 1",
                             {"--output", folder / "tuned.json"});
  CHECK(tuned["rho_asymptotic"].get<double>() <= 0.115);
  CHECK(tuned["iterations"].get<int>() <= 10);
  const Json finer =
      json_of("validate --n 256 --levels 7 --runs 1", {"--from", folder / "tuned.json"});
  CHECK(finer["iterations"].get<int>() <= 12);
}

TEST_CASE("wall weights are free only with walls, and all is saved", "[optimize]") {
  const Scratch folder;
  const std::string line =
      "optimize --model poisson --dim 1 --wall-sweeps 1 --boundary east=neumann --no-check";
  CHECK(json_of(line)["parameters"]["wall_omega"] == 1);
  const Json best = json_of(line + " --walls --starts 3", {"--output", folder / "best.json"});
  CHECK(best["ranges"].contains("wall_omega"));
  const Json again = json_of("analyze", {"--from", folder / "best.json"});
  CHECK(again["rho_hat_walls"] == best["rho_hat_walls"]);
  CHECK(again["wall_factors"][0]["name"] == "dirichlet wall west, neumann wall east");
}

TEST_CASE("evolution finds a corner of a slanted valley", "[optimize]") {
  const auto function = [](const detail::Point& x) {
    double worst = 0;
    for (std::size_t i = 1; i < x.size(); ++i)
      worst = std::max(worst, 10 * std::abs(x[i] - x[i - 1] - 0.1));
    return worst + x[0];  // least at the lower bound of x[0]
  };
  detail::Evolution evolution(detail::Box(6), detail::Point(6, 1.5), 0.05, 1);
  for (int generation = 0; generation < 600; ++generation) evolution.advance(function);
  CHECK_THAT(function(evolution.mean()), near(0.05, 0.01));
}

}  // namespace lfakit::testing
