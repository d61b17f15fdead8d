// The minimax core, on problems with known answers.
#include "optimize/minimax/minimax.hpp"

#include <algorithm>
#include <atomic>
#include <memory>

#include "optimize/minimax/model_step.hpp"
#include "optimize/minimax/worst_case.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

/// min over x of max over s in [-1, 1] of |f(x, s)|, with slopes by differences.
class Approximation : public MinimaxProblem {
 public:
  explicit Approximation(std::function<double(const Point&, double)> error)
      : error_(std::move(error)) {}

  [[nodiscard]] Branches at(const Scenario& scenario) const override {
    return [this, s = scenario[0]](const Point& x) {
      std::vector<Branch> both{{error_(x, s), {}}, {-error_(x, s), {}}};
      for (std::size_t i = 0; i < x.size(); ++i) {
        Point moved = x;
        moved[i] += 1e-7;
        both[0].gradient.push_back((error_(moved, s) - both[0].value) / 1e-7);
        both[1].gradient.push_back(-both[0].gradient.back());
      }
      return both;
    };
  }

  [[nodiscard]] std::vector<BadCase> worst(const Point& x, Effort /*effort*/,
                                           const std::vector<Scenario>& /*hints*/) const override {
    const auto size = [&](int i) {
      return std::abs(i) > 200 ? -1 : std::abs(error_(x, i / 200.0));
    };
    std::vector<BadCase> peaks;
    for (int i = -200; i <= 200; ++i) {
      if (size(i) > size(i - 1) && size(i) >= size(i + 1)) peaks.push_back({{i / 200.0}, size(i)});
    }
    std::sort(peaks.begin(), peaks.end(),
              [](const BadCase& a, const BadCase& b) { return a.value > b.value; });
    return peaks;
  }

 private:
  std::function<double(const Point&, double)> error_;
};

}  // namespace

TEST_CASE("the best approximation to s^3 leaves the Chebyshev polynomial", "[optimize]") {
  const Approximation cubic(
      [](const Point& x, double s) { return s * s * s - x[0] - x[1] * s - x[2] * s * s; });
  const auto optima = minimax(cubic, Box(3, {-2, 2}), {.starts = 4, .tolerance = 1e-6}).optima;
  REQUIRE(optima.size() == 1);
  CHECK_THAT(optima[0].value, near(0.25, 1e-5));
  CHECK_THAT(optima[0].x, Catch::Matchers::Approx(Point{0, 0.75, 0}).margin(1e-4));
}

TEST_CASE("distinct local optima are listed, best first", "[optimize]") {
  const Approximation wells([](const Point& x, double s) {
    return std::pow(x[0] * x[0] - 1, 2) + (x[0] > 0 ? 0.3 : 0.1) + 0.1 * s;
  });
  const auto optima = minimax(wells, {{-2, 2}}, {.starts = 8, .tolerance = 1e-7}).optima;
  REQUIRE(optima.size() == 2);
  CHECK_THAT(optima[0].x[0], near(-1, 1e-2));
  CHECK_THAT(optima[0].value, near(0.2, 1e-4));
  CHECK_THAT(optima[1].value, near(0.4, 1e-4));
}

TEST_CASE("the robust optimum moves away from the steeper side", "[optimize]") {
  // max(x, -3x), shifted: with x off by 0.1, the two sides meet at x = 0.05.
  const auto vee = std::make_shared<Approximation>(
      [](const Point& x, double s) { return 5 + (s > 0 ? s * x[0] : 3 * s * x[0]); });
  const auto best =
      minimax(WorstNearby(vee, 1, 0.1), {{-1, 1}}, {.starts = 4, .tolerance = 1e-6}).optima.front();
  CHECK_THAT(best.x[0], near(0.05, 1e-4));
  CHECK_THAT(best.value, near(5.15, 1e-4));
}

TEST_CASE("the largest of two cubics is least where they cross", "[optimize]") {
  // NLopt's tutorial: min sqrt(y) with y >= (2x)^3 and y >= (1 - x)^3, which is sqrt(8/27).
  const auto branches = [](const Point& x) {
    return std::vector<std::vector<Branch>>{
        {{std::pow(2 * x[0], 3), {24 * x[0] * x[0]}}},
        {{std::pow(1 - x[0], 3), {-3 * std::pow(1 - x[0], 2)}}}};
  };
  CHECK_THAT(std::sqrt(minimize_largest(branches, {{-5, 5}}, {1.234}, 1e-9, 100).value),
             near(0.544331, 1e-5));
}

TEST_CASE("a descent follows a curved kink, also where its branches trade places", "[optimize]") {
  // Problem CB2 of Charalambous and Bandler (1976), whose minimum is 1.9522245.
  const bool sorted = GENERATE(false, true);
  const auto branches = [&](const Point& p) {
    const double x = p[0];
    const double y = p[1];
    const double third = 2 * std::exp(y - x);
    std::vector<Branch> all{{x * x + std::pow(y, 4), {2 * x, 4 * std::pow(y, 3)}},
                            {(2 - x) * (2 - x) + (2 - y) * (2 - y), {2 * x - 4, 2 * y - 4}},
                            {third, {-third, third}}};
    if (sorted)
      std::sort(all.begin(), all.end(),
                [](const Branch& a, const Branch& b) { return a.value > b.value; });
    return std::vector<std::vector<Branch>>{all};
  };
  CHECK_THAT(minimize_largest(branches, {{0, 3}, {0, 3}}, {2, 2}, 1e-9, 30).value,
             near(1.9522245, 1e-6));
}

TEST_CASE("no point of a fine grid beats the quadratic step", "[optimize]") {
  const Eigen::VectorXd low = Eigen::Vector2d(-0.5, 0);
  const Eigen::VectorXd high = Eigen::Vector2d(0.25, 0.5);
  Random random(1);
  for (int count = 1; count <= 6; ++count) {
    Eigen::VectorXd values(count);
    Eigen::MatrixXd slopes(count, 2);
    for (double& value : values) value = random.uniform(0, 0.3);
    for (double& slope : slopes.reshaped()) slope = random.uniform(-count, count);
    Eigen::MatrixXd curvature(2, 2);
    curvature << 3, 1, 1, 0.5;
    const auto model = [&](double x, double y) {
      double most = -INFINITY;
      for (int k = 0; k < count; ++k)
        most = std::max(most, values[k] + slopes(k, 0) * x + slopes(k, 1) * y);
      return most + (3 * x * x + 2 * x * y + 0.5 * y * y) / 2;
    };
    const ModelStep step = model_step({values, slopes, curvature}, low, high, 1e-9);
    CHECK((step.move - low).minCoeff() >= 0);
    CHECK((high - step.move).minCoeff() >= 0);
    CHECK_THAT(step.value, near(model(step.move[0], step.move[1]), 1e-12));
    double least = INFINITY;
    for (int i = -50; i <= 25; ++i) {
      for (int j = 0; j <= 50; ++j) least = std::min(least, model(i / 100.0, j / 100.0));
    }
    CHECK(step.value <= least + 1e-8);
  }
}

TEST_CASE("an exception passes through NLopt with its message", "[optimize]") {
  int calls = 0;
  const auto failing = [&](const Point& x) {
    return ++calls < 3 ? x[0] : throw ComputationError("the real cause");
  };
  CHECK_THROWS_WITH(minimize(DirectSearch::nelder_mead, failing, {{0, 1}}, {0.5}, 0.1, 50),
                    "the real cause");
}

TEST_CASE("a stopped search returns a verified best so far", "[optimize]") {
  const Approximation line([](const Point& x, double s) { return s - x[0]; });
  std::atomic<int> asked = 0;
  const StopScope scope([&] { return ++asked > 3; });
  const MinimaxResult result = minimax(line, {{-2, 2}}, {});
  CHECK(result.interrupted);
  CHECK_THAT(result.optima.front().value, near(1 + std::abs(result.optima.front().x[0]), 1e-12));
}

}  // namespace lfakit::testing
