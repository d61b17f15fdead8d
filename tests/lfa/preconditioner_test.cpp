// The condition number and the norm.
#include <numbers>
#include "reference/plain_spectrum.hpp"
#include "support/text.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("Poisson has the condition number and the norms of its closed forms", "[lfa]") {
  const Model poisson = load_model("poisson");
  const Analysis both = analyze(poisson, {}, {{"omega", 0.8}}, {.condition = true});
  CHECK_THAT(both.condition_number.value(), near(1 / 0.64, 1e-5));
  CHECK_THAT(both.eigenvalue_range.value()[0], near(0.64, 1e-5));
  CHECK_THAT(both.eigenvalue_range.value()[1], near(1, 1e-5));
  CHECK_FALSE(both.norm);
  // The mode (pi, pi) is left to the sweep, and is orthogonal to the others at theta = 0.
  CHECK_THAT(analyze(poisson, {.pre = 1, .post = 0}, {{"omega", 0.8}}, {.norm = true}).norm.value(),
             near(0.6, 1e-3));
}

TEST_CASE("on a grid they are those of the dense symbols", "[lfa]") {
  const std::vector<std::pair<Model, Cycle>> cases{
      {load_model("convection-diffusion", {.constants = {{"eps", 0.02}, {"by", -0.4}}}),
       {.relaxation = GaussSeidel{}}},
      {load_model("poisson", {.constants = {{"eps", 0.3}}}), {.relaxation = RedBlack{}, .post = 0}},
      {load_model("biharmonic"), {.relaxation = CollectiveJacobi{}}},
      {gallery::stokes(), {}}};
  const Weights weights{{"omega", 0.8}};
  for (const auto& [model, cycle] : cases) {
    INFO(model.name());
    reference::Extremes all{0, INFINITY, 0};
    for (const int x : {-3, -1, 1, 3}) {
      for (const int y : {-3, -1, 1, 3}) {
        const auto own = reference::plain_extremes(cycle_symbol(
            model, cycle, weights, {x * std::numbers::pi / 8, y * std::numbers::pi / 8}));
        all = {std::max(all.norm, own.norm), std::min(all.smallest, own.smallest),
               std::max(all.largest, own.largest)};
      }
    }
    const Analysis sampled =
        analyze(model, cycle, weights, {.grid = 8, .condition = true, .norm = true});
    CHECK_THAT(sampled.norm.value() / all.norm, near(1, 1e-7));
    CHECK_THAT(sampled.eigenvalue_range.value()[0], near(all.smallest, 1e-6));
    CHECK_THAT(sampled.eigenvalue_range.value()[1], near(all.largest, 1e-6));
    const Analysis supremum = analyze(model, cycle, weights, {.condition = true, .norm = true});
    CHECK(supremum.norm.value() >= sampled.norm.value());
    CHECK(supremum.condition_number.value() >= sampled.condition_number.value());
  }
}

TEST_CASE("an unbounded condition number or norm comes with a warning", "[lfa]") {
  CHECK_THAT(
      detail::join(
          analyze(load_model("poisson"), {}, {{"omega", 1.3}}, {.condition = true}).warnings),
      mentions("lower bound"));
  // Injection takes a high frequency to a low one undamped, which the coarse solve then amplifies.
  const Method injecting{
      .post = {{Jacobi{}, 0.8}}, .restriction = "R", .operators = {{"R", {{"u", "u", {{{}, 1}}}}}}};
  CHECK_THAT(detail::join(analyze(load_model("poisson"), injecting, {}, {.norm = true}).warnings),
             mentions("the norm grows without bound"));
  CHECK_THAT(refusal([] { analyze(gallery::stokes(), {.levels = 5}, {}, {.norm = true}); }),
             mentions("600 rows"));
}

TEST_CASE("no weight has a lower condition number or norm than the optimum", "[optimize]") {
  const Model model = load_model("poisson", {.constants = {{"eps", 0.5}}});
  const Cycle cycle{.relaxation = RedBlack{}};
  const Optimum condition =
      optimize(model, cycle, {.goal = OptimizeOptions::Goal::condition, .check = false});
  const Optimum norm =
      optimize(model, cycle, {.goal = OptimizeOptions::Goal::norm, .check = false});
  for (int step = 0; step <= 20; ++step) {
    const Analysis other =
        analyze(model, cycle, {{"omega", 0.6 + 0.04 * step}}, {.condition = true, .norm = true});
    CHECK(condition.condition_number.value() <= other.condition_number.value() + 2e-4);
    CHECK(norm.norm.value() <= other.norm.value() + 2e-4);
  }
}

}  // namespace lfakit::testing
