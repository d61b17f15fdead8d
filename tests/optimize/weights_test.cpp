// optimize, tune and sweep.
#include <algorithm>

#include "report/settings.hpp"
#include "support/text.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

OptimizeOptions unchecked(Search search = {}) {
  return {.search = std::move(search), .check = false};
}

std::string warnings_of(const Optimum& optimum) { return detail::join(optimum.warnings, "\n"); }

}  // namespace

TEST_CASE("every row of the paper reaches its best known factor from a cold start",
          "[optimize][slow]") {
  for (const Record& row : records("stokes_two_grid.csv")) {
    INFO(row.label());
    const Optimum best =
        optimize(gallery::stokes(), row.cycle(),
                 unchecked({row["omega1"] == 0 ? Weights{{"omega1", 0}} : Weights{}}));
    CHECK(best.factor <= row["best_known"] + 0.002);
    CHECK(best.factor == analyze(gallery::stokes(), row.cycle(), best.weights).factor);
    CHECK(analyze(gallery::stokes(), row.cycle(), best.weights, {.grid = 300}).factor <=
          best.factor + 1e-4);
  }
}

TEST_CASE("textbook optima", "[optimize]") {
  const Optimum bare =
      optimize(gallery::stokes(), {.pre = 0, .post = 0, .gamma = exact}, unchecked());
  CHECK_THAT(bare.weights.at("tau"), near(0.625, 0.001));
  CHECK_THAT(bare.factor, near(0.509, 0.001));

  const Optimum jacobi =
      optimize(load_model("poisson"), {}, {.goal = OptimizeOptions::Goal::smoothing});
  CHECK(jacobi.weights == Weights{{"omega0", 0.8}});
  CHECK_THAT(jacobi.smoothing_factor.value(), near(0.6, 1e-6));
  CHECK(jacobi.warnings.empty());
  // 1 - omega / 2 and 2 omega - 1 reach 0.66.
  CHECK_THAT(jacobi.ranges.at("omega0").low, near(0.68, 0.005));
  CHECK_THAT(jacobi.ranges.at("omega0").high, near(0.83, 0.002));
}

TEST_CASE("weights can be fixed, bounded and freed per level", "[optimize]") {
  const Optimum bounded =
      optimize(load_model("poisson"), {}, unchecked({.bounds = {{"omega", {0.2, 0.5}}}}));
  CHECK(bounded.weights.at("omega0") == 0.5);
  CHECK_THAT(warnings_of(bounded), mentions("omega0 sits on its upper bound"));

  const Optimum fixed = optimize(gallery::stokes(), {Vanka{}},
                                 unchecked({.fixed = {{"tau", 1}, {"omega", 0.6}}, .starts = 3}));
  CHECK(fixed.weights.at("tau") == 1);
  CHECK(fixed.weights.at("omega0") == 0.6);
  CHECK(detail::keys_of(fixed.ranges) == std::vector<std::string>{"omega1"});

  const Cycle deep{.relaxation = RedBlack{}, .levels = 3};
  const Optimum each =
      optimize(load_model("poisson"), deep, unchecked({.per_level = true, .starts = 4}));
  CHECK(detail::keys_of(each.weights) ==
        std::vector<std::string>{"omega0", "omega1", "sigma0", "sigma1"});
  CHECK(each.factor < optimize(load_model("poisson"), deep, unchecked()).factor);
}

TEST_CASE("no convergent cycle is said to be none", "[optimize]") {
  const Optimum best =
      optimize(load_model("poisson"), {}, {.search = {.bounds = {{"omega", {1.5, 2}}}}});
  CHECK_THAT(best.factor, near(4, 1e-4));
  CHECK_THAT(warnings_of(best), mentions("no convergent cycle"));
}

TEST_CASE("robust weights, and weights for a range of a constant", "[optimize]") {
  // (1 - (omega - D) / 2)^2 meets (2 (omega + D) - 1)^2 at omega = 0.8 - 0.6 D.
  const Optimum robust = optimize(load_model("poisson"), {}, {.robust = 0.05, .check = false});
  CHECK_THAT(robust.weights.at("omega0"), near(0.77, 2e-4));
  CHECK_THAT(robust.robust_factor.value(), near(0.64 * 0.64, 2e-4));

  // The weakest high frequency has eps / (1 + eps), so omega = 2 / (2 + 1/5).
  const Optimum ranged =
      optimize(load_model("poisson"), {}, {.over = Range{"eps", 0.25, 1}, .check = false});
  CHECK_THAT(ranged.weights.at("omega0"), near(10.0 / 11, 2e-4));
  CHECK_THAT(ranged.factor, near(81.0 / 121, 5e-4));
}

TEST_CASE("the search does not depend on the thread count, and can be cut short", "[optimize]") {
  std::vector<Optimum> results;
  for (const int threads : {1, 3}) {
    with_threads(threads, [&] {
      results.push_back(optimize(load_model("stokes-mac"), {}, unchecked({.starts = 4})));
    });
  }
  CHECK(results[0].weights == results[1].weights);
  CHECK(results[0].evaluations == results[1].evaluations);

  // A stopped search has one second for its factor, which must do on any machine.
  const Model line = load_model("poisson", {.dimension = 1});
  const Optimum stopped = optimize(line, {}, {.search = {.stop = [] { return true; }}});
  CHECK(stopped.interrupted);
  CHECK(stopped.factor == analyze(line, {}, stopped.weights).factor);
  CHECK_THAT(warnings_of(stopped), mentions("best weights so far"));
}

TEST_CASE("an optimum that fails between walls is warned of", "[optimize][slow]") {
  const Cycle cycle{BraessSarazin{}, 1, 0, 2};
  const Optimum best = optimize(gallery::stokes(), cycle);
  CHECK_THAT(detail::join(app::with_tune_command(best, gallery::stokes(), cycle, {}), "\n"),
             mentions("much worse") && mentions("first try `lfakit optimize --walls --relax") &&
                 mentions("lfakit tune --relax braess-sarazin --nu1 1 --nu2 0 --gamma 2"));
}

TEST_CASE("a three-level optimum beats the published weights", "[optimize][slow]") {
  CHECK(optimize(gallery::stokes(), {.relaxation = BraessSarazin{}, .levels = 3},
                 unchecked({.starts = 3}))
            .factor < 0.168);
}

TEST_CASE("tuned weights hold in a V-cycle, and on a finer mesh", "[optimize][slow]") {
  const Tuning tuned = tune(gallery::stokes(), {.relaxation = BraessSarazin{}, .levels = 5},
                            {.measure = {.runs = 10}});
  CHECK(tuned.measured.factor <= 0.21);
  CHECK(tuned.measured.asymptotic_factor <= 0.25);
  CHECK(tuned.measured.iterations.value() <= 15);
  CHECK(tuned.finer.value().cells == 128);
  const Measurement large = measure(gallery::stokes(), {.relaxation = BraessSarazin{}, .levels = 7},
                                    tuned.weights, {.cells = 256, .runs = 1});
  CHECK(large.iterations.value() <= 20);
}

TEST_CASE("tuning never returns worse than it was given", "[optimize]") {
  const Cycle cycle{.relaxation = Jacobi{}, .levels = 3};
  for (const bool stopped : {false, true}) {
    for (const auto goal :
         {TuneOptions::Goal::asymptotic_factor, TuneOptions::Goal::fgmres_iterations}) {
      const Search search{.start = {{"omega", 0.6}}, .stop = [=] { return stopped; }};
      const Tuning tuned =
          tune(load_model("poisson"), cycle, {search, goal, {.cells = 16, .runs = 3}});
      CHECK(tuned.interrupted == stopped);
      CHECK(tuned.measured.fgmres_iterations.value() <=
            tuned.given.value().fgmres_iterations.value());
      if (goal == TuneOptions::Goal::asymptotic_factor)
        CHECK(tuned.measured.asymptotic_factor <= tuned.given->asymptotic_factor);
      if (goal == TuneOptions::Goal::asymptotic_factor && !stopped)
        CHECK_THAT(tuned.weights.at("omega0"), near(0.8, 0.02));
    }
  }
}

TEST_CASE("tuning is no worse than the optimum that it starts from", "[optimize]") {
  const Cycle cycle{.levels = 3};
  const MeasureOptions mesh{.cells = 16, .runs = 2};
  CHECK(tune(load_model("poisson"), cycle, {.measure = mesh}).measured.asymptotic_factor <=
        measure(load_model("poisson"), cycle, {{"omega", 0.8}}, mesh).asymptotic_factor + 1e-4);
}

TEST_CASE("cycles are ranked by their time", "[optimize][slow]") {
  const auto ranking =
      rank_cycles(load_model("poisson"), {.levels = 3}, {.measure = {.cells = 16}});
  CHECK(ranking.size() == 24);
  CHECK(std::is_sorted(ranking.begin(), ranking.end(),
                       [](const auto& a, const auto& b) { return a.seconds < b.seconds; }));
  CHECK(std::all_of(ranking.begin(), ranking.end(),
                    [](const RankedCycle& ranked) { return ranked.iterations; }));
}

TEST_CASE("a sweep equals separate analyses", "[optimize][slow]") {
  for (const Cycle& cycle : {Cycle{Vanka{}, 1, 1, 2}, Cycle{BraessSarazin{}, 2, 2, 1}}) {
    const auto points = sweep(gallery::stokes(), cycle, {},
                              {{{"omega0", 0.05, 1.4, 12}, {"omega1", 0.05, 1.4, 12}}});
    REQUIRE(points.size() == 144);
    for (const SweepPoint& point : points) {
      Weights weights = *published_weights(gallery::stokes(), cycle);
      weights["omega0"] = point.values[0];
      weights["omega1"] = point.values[1];
      const double exact_factor = analyze(gallery::stokes(), cycle, weights).factor;
      CAPTURE(point.values);
      CHECK_THAT(point.predicted, near(exact_factor, 5e-4 * std::max(exact_factor, 1.0)));
    }
  }
}

TEST_CASE("a fine sweep, which searches only some points, equals separate analyses", "[optimize]") {
  const auto check = [](const Model& model, const Cycle& cycle, Weights weights,
                        const Range& range) {
    for (const SweepPoint& point : sweep(model, cycle, weights, {{range}})) {
      weights[range.name] = point.values[0];
      const double factor = analyze(model, cycle, weights).factor;
      CAPTURE(range.name, point.values);
      CHECK_THAT(point.predicted, near(factor, 5e-4 * std::max(factor, 1.0)));
    }
  };
  check(load_model("poisson"), {.relax = "red-black"}, {}, {"omega", 0.5, 1.7, 61});
  check(gallery::stokes(), {Vanka{}, 1, 1, 2}, {{"tau", 1}, {"omega1", 0.7}},
        {"omega0", 0.4, 1, 31});
  // Beside an optimum, where a thin ridge rises.
  check(gallery::stokes(), {Uzawa{}, 2, 2, 1},
        {{"tau", 0.94388},
         {"omega0", 0.8008},
         {"alpha0", 1},
         {"beta0", 1},
         {"omega1", 0.26413},
         {"beta1", 2.5}},
        {"alpha1", 0.28, 0.32, 21});
}

TEST_CASE("a weight's range ends where the factor has risen by a tenth", "[optimize]") {
  const Model model = load_model("elasticity");
  const Optimum best = optimize(model, {}, {.check = false});
  REQUIRE_FALSE(best.ranges.empty());
  for (const auto& [name, range] : best.ranges) {
    for (const double edge : {range.low, range.high}) {
      Weights weights = best.weights;
      weights[name] = edge;
      CHECK_THAT(analyze(model, {}, weights).factor / best.factor, near(1.095, 0.006));
    }
  }
}

TEST_CASE("a weight's range ends before a thin ridge passes a tenth", "[optimize]") {
  const Cycle cycle{Uzawa{}, 2, 2, 1};
  const Optimum best =
      optimize(gallery::stokes(), cycle, unchecked({{{"alpha0", 1}, {"beta0", 1}}}));
  REQUIRE(best.ranges.size() == 5);
  for (const auto& [name, range] : best.ranges) {
    for (const double edge : {range.low, range.high}) {
      Weights weights = best.weights;
      weights[name] = edge;
      CAPTURE(name, edge);
      CHECK(analyze(gallery::stokes(), cycle, weights).factor <= 1.105 * best.factor);
    }
  }
}

TEST_CASE("a sweep varies constants, and measures", "[optimize]") {
  const Model poisson = load_model("poisson");
  const MeasureOptions mesh{.cells = 16, .runs = 2};
  const auto points = sweep(poisson, {}, {}, {{{"eps", 0.5, 1, 2}, {"omega", 0.6, 0.8, 3}}, mesh});
  REQUIRE(points.size() == 6);
  CHECK(points[1].values == std::vector{0.5, 0.7});
  CHECK(points[1].predicted ==
        analyze(poisson.with_constant("eps", 0.5), {}, {{"omega", 0.7}}).factor);
  CHECK(points[1].measured ==
        measure(poisson.with_constant("eps", 0.5), {}, {{"omega", 0.7}}, mesh).factor);
}

}  // namespace lfakit::testing
