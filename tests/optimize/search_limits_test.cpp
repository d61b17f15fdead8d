// Starts, bounds, checks and the end of time.
#include <algorithm>
#include <atomic>
#include <cmath>
#include "support/text.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

std::string all_of(const std::vector<std::string>& warnings) {
  return detail::join(warnings, "\n");
}

Optimum unchecked(const Model& model, const Cycle& cycle, const Search& search) {
  return optimize(model, cycle, {.search = search, .check = false});
}

}  // namespace

TEST_CASE("wide bounds find what the default ones do", "[optimize]") {
  for (const Interval bounds : {Interval{0, 1000}, {0, 1e6}, {-1e6, 1e6}, {0.5, 40}}) {
    const Optimum best = unchecked(load_model("poisson"), {}, {.bounds = {{"omega", bounds}}});
    CHECK_THAT(best.factor, near(0.36, 1e-3));
    CHECK_THAT(best.weights.at("omega0"), near(0.8, 1e-3));
    CHECK(best.warnings.empty());
  }
  const Tuning tuned =
      tune(load_model("poisson"), {},
           {.search = {.bounds = {{"omega", {0, 1e6}}}}, .measure = {.cells = 16, .runs = 2}});
  CHECK_THAT(tuned.weights.at("omega0"), near(0.8, 0.02));
}

TEST_CASE("the optimum is no worse than a start outside the default bounds", "[optimize]") {
  // This is Jacobi with a tenth of omega.
  const Cycle cycle{.relaxation = Chebyshev{.order = 1, .lower = 4, .upper = 6}};
  const Model model = load_model("poisson");
  const Weights start{{"omega", 8}};
  REQUIRE_THAT(analyze(model, cycle, start).factor, near(0.36, 1e-4));
  CHECK(unchecked(model, cycle, {.start = start}).factor < 0.3601);
  CHECK_THAT(unchecked(model, cycle, {.bounds = {{"omega", {0, 1e4}}}}).factor, near(0.36, 1e-3));

  const Optimum bounded =
      unchecked(model, cycle, {.bounds = {{"omega", {0.1, 2}}}, .start = start});
  CHECK(bounded.weights.at("omega0") == 2);
  CHECK_THAT(all_of(bounded.warnings),
             mentions("starting weights are better") && mentions("upper bound"));
}

TEST_CASE("the optimum is no worse than a start with weights for deeper levels", "[optimize]") {
  const Model model = load_model("poisson");
  const Cycle cycle{.relaxation = GaussSeidel{}, .pre = 1, .post = 0, .levels = 3};
  const Optimum each = unchecked(model, cycle, {.per_level = true});
  REQUIRE(each.factor < unchecked(model, cycle, {}).factor - 1e-3);
  CHECK(unchecked(model, cycle, {.start = each.weights}).factor <= each.factor + 1e-9);
}

TEST_CASE("the checks run the operator that was analyzed", "[optimize]") {
  // Only eps / h matters, so these two are one operator, and both are checked on 256 cells.
  const auto checks = [](double eps, int cells) {
    return optimize(
               load_model("convection-diffusion", {.dimension = 1, .constants = {{"eps", eps}}}),
               {}, {.cells = cells})
        .checks;
  };
  const auto fine = checks(1.0 / 4096, 4096);
  const auto coarse = checks(1.0 / 256, 256);
  REQUIRE(fine.size() == 4);
  REQUIRE(coarse.size() == 4);
  for (std::size_t i = 0; i < fine.size(); ++i)
    CHECK_THAT(fine[i].factor, near(coarse[i].factor, 0.03));
}

TEST_CASE("a search that is stopped at any point returns, and names time as the cause",
          "[optimize]") {
  const Model model = load_model("poisson");
  const Cycle hopeless{.relaxation = Chebyshev{.order = 1, .lower = 0.001, .upper = 0.002}};
  for (const int polls : {0, 3, 30, 300}) {
    std::atomic<int> count = 0;
    const Search search{.stop = [&] { return ++count > polls; }};
    const Optimum optimum = optimize(model, hopeless, {.search = search});
    CHECK(optimum.interrupted);
    CHECK(optimum.weights.contains("omega0"));
    CHECK_THAT(all_of(optimum.warnings), mentions("time") && !mentions("more sweeps"));

    count = 0;
    const Tuning tuning =
        tune(model, hopeless, {.search = search, .measure = {.cells = 8, .runs = 1}});
    CHECK(tuning.interrupted);
    CHECK_THAT(all_of(tuning.warnings), mentions("time") && !mentions("more sweeps"));
  }
}

}  // namespace lfakit::testing
