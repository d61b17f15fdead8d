// Composed symbols and the searches over them. The Python tests compare them with real matrices.
#include <numbers>

#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("composed symbols give the factors of analyze", "[lfa]") {
  const std::vector<std::pair<std::string, Relax>> cases{
      {"poisson", "red-black"},         {"convection-diffusion", "gauss-seidel"},
      {"helmholtz", "red-black"},       {"diffusion", "ilu"},
      {"poisson-fe", "chebyshev"},      {"curl-curl", "hiptmair"},
      {"stokes-q2q1", "braess-sarazin"}};
  for (const auto& [name, relax] : cases) {
    INFO(name);
    const Model model = load_model(name);
    const Cycle cycle{.relax = relax};
    const Weights weights{{"omega0", 0.9}};
    const Symbols symbols(model, cycle, weights);
    const auto sweep = symbols.smoother({.pre = {{relax, 0.9}}});
    const Analysis expected = analyze(model, cycle, weights, {.grid = 16});
    CHECK_THAT(supremum(symbols.post() * symbols.coarse_correction() * sweep, 16).value,
               near(expected.factor, 1e-10));
    CHECK_THAT(supremum(symbols.high_pass() * symbols.pre(), 16).value,
               near(expected.smoothing_factor.value(), 1e-10));
  }
}

TEST_CASE("the supremum of a function finds narrow peaks, of either sign", "[lfa]") {
  for (const double width : {1e-1, 1e-3, 1e-5}) {
    for (const double offset : {0.0, -7.0}) {
      const auto ridge = [&](const std::vector<double>& theta) {
        const double x = theta[0] / width;
        return offset + 0.5 + x / (1 + x * x) * std::sin(theta[1]);
      };
      CHECK_THAT(supremum(ridge, {}).value, near(offset + 1, 1e-5));
    }
  }
  CHECK_THROWS_AS(supremum([](const auto&) { return NAN; }, {}), ComputationError);
}

TEST_CASE("minimax finds the Chebyshev weights", "[lfa]") {
  const auto two_sweeps = [](const std::vector<double>& theta, const Weights& weights) {
    const double value = 1 - (std::cos(theta[0]) + std::cos(theta[1])) / 2;
    return std::abs((1 - weights.at("a") * value) * (1 - weights.at("b") * value));
  };
  const Minimax best = minimax(two_sweeps, {.part = Frequencies::Part::high},
                               {.bounds = {{"a", {0, 1}}, {"b", {1, 2}}}});
  CHECK_THAT(best.maximum.value, near(9.0 / 41, 1e-5));
  CHECK_THAT(best.weights.at("a"), near(1 / (1.25 + 0.75 / std::numbers::sqrt2), 1e-4));
}

}  // namespace lfakit::testing
