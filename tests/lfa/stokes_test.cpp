// The analysis of the paper's cycles: against reference values, a plain version, and mathematics.
#include <numbers>

#include "lfa/cycle_factor.hpp"
#include "method/weights/published.hpp"
#include "reference/plain_analysis.hpp"
#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using detail::Random;
using std::numbers::pi;

Cycle random_cycle(Random& random) {
  const auto count = [&](int low, int high) {
    return static_cast<int>(random.uniform(low, high + 1));
  };
  return {count(0, 1) == 0 ? Relaxation(Vanka{}) : Relaxation(BraessSarazin{}), count(0, 2),
          count(0, 2), count(1, 3)};
}

Weights random_weights(Random& random) {
  Weights weights;
  for (const char* name : {"tau", "omega0", "omega1", "beta0", "beta1"})
    weights[name] = random.uniform(0.4, 1.1);
  for (const char* name : {"alpha0", "alpha1"}) weights[name] = random.uniform(0.7, 1.5);
  return weights;
}

double radius_of(const Symbol& symbol) {
  return std::abs(reference::plain_eigenvalues(symbol).front());
}

double fast_radius(const Model& model, const Cycle& cycle, const Weights& weights,
                   const detail::Real3& theta) {
  const detail::CycleFactor factor(detail::analyzable_hierarchy(model, cycle, 64));
  return factor.at(detail::resolve_weights(factor.hierarchy(), weights), theta);
}

}  // namespace

TEST_CASE("the 18 two-grid factors are those of the independent implementation", "[lfa]") {
  const auto rows = records("stokes_two_grid.csv");
  for (std::size_t i = 0; i < rows.size(); ++i) {
    INFO(rows[i].label());
    CHECK_THAT(analyze(gallery::stokes(), rows[i].cycle(), rows[i].weights()).factor,
               near(rows[i]["rho_hat"], 0.0005));
    const auto& published = detail::published_two_grid().at(i);
    CHECK(published.predicted == rows[i]["rho_hat_paper"]);
    for (const auto& [name, value] : published.weights) CHECK(value == rows[i][name]);
  }
}

TEST_CASE("three-level factors are those of the independent implementation", "[lfa][slow]") {
  for (const Record& row : records("stokes_multilevel.csv")) {
    INFO(row.label());
    CHECK_THAT(analyze(gallery::stokes(), row.cycle(3), {}).factor,
               near(row["rho_hat_3_levels"], 0.001));
  }
}

TEST_CASE("the supremum says where it is reached", "[lfa][slow]") {
  const Analysis at_zero = analyze(gallery::stokes(), {Vanka{}, 1, 1, 2}, {});
  CHECK(at_zero.limit_at_zero);
  const Analysis narrow =
      analyze(gallery::stokes(), {.relaxation = BraessSarazin{}, .levels = 4}, {});
  CHECK_FALSE(narrow.limit_at_zero);
  CHECK_THAT(narrow.theta[0], near(0.08 * pi, 0.01 * pi));
  CHECK_THAT(narrow.theta[1], near(0, 1e-3));
  CHECK(analyze(gallery::stokes(), {.relaxation = BraessSarazin{}, .levels = 5}, {}).factor >
        narrow.factor);
}

TEST_CASE("the fast two-grid radius equals the paper's formula on dense complex matrices",
          "[lfa]") {
  Random random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const Cycle cycle = random_cycle(random);
    const Weights weights = random_weights(random);
    const detail::Real3 theta{random.uniform(-1.5, 1.5), random.uniform(-1.5, 1.5), 0};
    const double plain =
        radius_of(reference::PlainStokes(cycle, weights).symbol(theta[0], theta[1]));
    CAPTURE(trial);
    CHECK_THAT(fast_radius(gallery::stokes(), cycle, weights, theta), near(plain, 1e-8));
    with_narrower_kernels([&] {
      CHECK_THAT(fast_radius(gallery::stokes(), cycle, weights, theta), near(plain, 1e-8));
    });
    if (trial < 3) {
      CHECK_THAT(analyze(gallery::stokes(), cycle, weights, {.grid = 8}).factor,
                 near(reference::PlainStokes(cycle, weights).sampled_factor(4), 1e-8));
    }
  }
}

TEST_CASE("the matrix-free radius of a deep cycle equals the dense one", "[lfa]") {
  Random random(2);
  for (const Shape shape : {Shape::V, Shape::W, Shape::F}) {
    for (const double scale : {0.005, 0.7}) {
      Cycle cycle = random_cycle(random);
      cycle.levels = 3;
      cycle.shape = shape;
      const Weights weights = random_weights(random);
      const detail::Real3 theta{scale * random.uniform(0.5, 1), -scale * random.uniform(), 0};
      const double plain =
          radius_of(cycle_symbol(gallery::stokes(), cycle, weights, {theta[0], theta[1]}, 1));
      CHECK_THAT(fast_radius(gallery::stokes(), cycle, weights, theta),
                 near(plain, 1e-6 * std::max(plain, 1.0)));
    }
  }
}

TEST_CASE("no dense sample exceeds the supremum", "[lfa][slow]") {
  Random random(3);
  for (int trial = 0; trial < 60; ++trial) {
    Cycle cycle = random_cycle(random);
    cycle.levels = trial < 52 ? 2 : 3;
    const Weights weights = random_weights(random);
    const double supremum = analyze(gallery::stokes(), cycle, weights).factor;
    const double sampled = analyze(gallery::stokes(), cycle, weights, {.grid = 200}).factor;
    CAPTURE(trial);
    CHECK(sampled <= supremum * (1 + 1e-6));
    CHECK(sampled >= supremum * 0.97);
  }
}

TEST_CASE("Galerkin equals rediscretization for nested elements", "[lfa]") {
  for (const char* name : {"stokes", "stokes-q2q1", "poisson-fe", "elasticity"}) {
    const auto symbol = [&](CoarseOperator coarse) {
      return cycle_symbol(load_model(name), {.coarse = coarse}, {{"omega", 0.7}}, {0.4, -0.9}, 1);
    };
    const Symbol galerkin = symbol(CoarseOperator::galerkin);
    const Symbol rediscretized = symbol(CoarseOperator::rediscretized);
    double gap = 0;
    for (std::size_t i = 0; i < galerkin.values.size(); ++i)
      gap = std::max(gap, std::abs(galerkin.values[i] - rediscretized.values[i]));
    CAPTURE(name);
    CHECK(gap < 1e-10);
  }
}

TEST_CASE("the coarse correction is a projection that removes nine dimensions", "[lfa]") {
  Random random(4);
  for (const char* name : {"stokes-q2q1", "stokes-iso"}) {
    const Symbol c = cycle_symbol(load_model(name), {.pre = 0, .post = 0}, {},
                                  {random.uniform(), random.uniform()}, 1);
    REQUIRE(c.size == 36);
    std::complex<double> trace;
    double gap = 0;
    for (int i = 0; i < c.size; ++i) {
      trace += c.values[i * c.size + i];
      for (int j = 0; j < c.size; ++j) {
        std::complex<double> square;
        for (int k = 0; k < c.size; ++k)
          square += c.values[i * c.size + k] * c.values[k * c.size + j];
        gap = std::max(gap, std::abs(square - c.values[i * c.size + j]));
      }
    }
    CHECK(gap < 1e-10);
    CHECK_THAT(trace.real(), near(27, 1e-10));
  }
}

TEST_CASE("the two-grid factor depends only on nu1 + nu2", "[lfa]") {
  Random random(5);
  for (int trial = 0; trial < 4; ++trial) {
    Cycle split = random_cycle(random);
    split.post = 1;
    Cycle together = split;
    together.pre += std::exchange(together.post, 0);
    const Weights weights = random_weights(random);
    CHECK_THAT(analyze(gallery::stokes(), split, weights).factor,
               near(analyze(gallery::stokes(), together, weights).factor, 1e-5));
  }
}

TEST_CASE("many sweeps tend to the exact solve", "[lfa]") {
  const Weights weights{{"omega0", 0.8}, {"alpha0", 1.2}, {"beta0", 0.8}};
  const auto at = [&](const Cycle& cycle) {
    return fast_radius(gallery::stokes(), cycle, weights, {1.1, 0.7, 0});
  };
  CHECK_THAT(at({BraessSarazin{400}}), near(at({BraessSarazin{exact}}), 1e-8));
  CHECK_THAT(at({Vanka{}, 1, 1, 60}), near(at({Vanka{}, 1, 1, exact}), 1e-8));
  CHECK_THAT(analyze(gallery::stokes(), {Vanka{}, 1, 1, 0}, weights).factor, near(1, 1e-4));
}

TEST_CASE("a weight holds from its level down", "[lfa]") {
  const Cycle cycle{.relaxation = Vanka{}, .levels = 3};
  const auto at = [&](const Weights& weights) {
    return fast_radius(gallery::stokes(), cycle, weights, {0.5, 0.2, 0});
  };
  CHECK(at({{"omega", 0.7}}) == at({{"omega0", 0.7}, {"omega1", 0.7}, {"omega2", 0.7}}));
  CHECK(at({{"omega1", 0.7}}) == at({{"omega0", 1}, {"omega1", 0.7}, {"omega2", 0.7}}));
  CHECK(at({{"omega", 0.7}}) != at({{"omega", 0.7}, {"omega2", 0.4}}));
}

TEST_CASE("the analysis does not depend on the thread count", "[lfa]") {
  std::vector<Analysis> results;
  for (const int threads : {1, 3}) {
    with_threads(threads,
                 [&] { results.push_back(analyze(gallery::stokes(), {BraessSarazin{}}, {})); });
  }
  CHECK(results[0].factor == results[1].factor);
  CHECK(results[0].theta == results[1].theta);
  CHECK(results[0].evaluations == results[1].evaluations);
}

TEST_CASE("an overflow is never a small factor", "[lfa]") {
  CHECK(analyze(gallery::stokes(), {Vanka{}}, {{"omega0", 1e20}}).factor > 1e40);
  for (const int levels : {2, 3}) {
    CHECK_THROWS_AS(
        analyze(gallery::stokes(), {.relaxation = Vanka{}, .levels = levels}, {{"omega0", 1e200}}),
        ComputationError);
  }
}

TEST_CASE("a ridge is found where a pair splits among other real eigenvalues", "[lfa]") {
  const Weights weights{{"tau", 1.0217},   {"omega0", 0.8958}, {"alpha0", 1.0877},
                        {"beta0", 0.9318}, {"omega1", 0.4963}, {"alpha1", 0.7383},
                        {"beta1", 2.0463}};
  const Cycle cycle{BraessSarazin{}, 2, 2};
  const double on_ridge =
      spectral_radius(cycle_symbol(gallery::stokes(), cycle, weights, {1.232, 0}));
  CHECK(on_ridge > 0.0259);
  CHECK(analyze(gallery::stokes(), cycle, weights).factor > on_ridge - 1e-7);
}

}  // namespace lfakit::testing
