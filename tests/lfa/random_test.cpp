// `analyze` against brute force on random cases, and brute force against closed forms.

#include "reference/random/comparison.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

/// -sum of coefficient u_xx over the axes, with two rediscretized levels.
reference::RandomCase diffusion_case(const std::vector<double>& coefficients,
                                     const Relaxation& relaxation, double omega, int pre,
                                     int post) {
  reference::RandomCase problem{.dimension = static_cast<int>(coefficients.size())};
  for (int axis = 0; axis < problem.dimension; ++axis) {
    reference::CaseTerm term;
    term.order[axis] = 2;
    for (const int step : {-1, 0, 1}) {
      reference::PerAxis offset{};
      offset[axis] = step;
      term.entries[offset] = (step == 0 ? 2 : -1) * coefficients[axis];
    }
    problem.terms.push_back(term);
  }
  problem.cycle = {.relaxation = relaxation,
                   .pre = pre,
                   .post = post,
                   .coarse = CoarseOperator::rediscretized,
                   .coarsening = std::vector(coefficients.size(), 2)};
  problem.weights = {{"omega0", omega}};
  return problem;
}

double brute_factor(const reference::RandomCase& problem) {
  return reference::BruteForce(problem).supremum().value;
}

}  // namespace

TEST_CASE("Brute force reproduces closed forms", "[lfa][slow]") {
  CHECK_THAT(brute_factor(diffusion_case({1}, Jacobi{}, 2.0 / 3, 1, 1)), near(1.0 / 9, 1e-7));
  CHECK_THAT(brute_factor(diffusion_case({1, 1}, Jacobi{}, 0.8, 1, 1)), near(0.36, 1e-7));
  // For nu sweeps of red-black: (nu / (nu + 1))^(nu + 1) / (2 nu), from nu = 2 on.
  CHECK_THAT(brute_factor(diffusion_case({1, 1}, RedBlack{}, 1, 1, 1)), near(2.0 / 27, 1e-7));

  // Jacobi leaves 1 - omega epsilon / (1 + epsilon) of the mode (0, pi / 2).
  const double anisotropic = brute_factor(diffusion_case({1, 1e-12}, Jacobi{}, 0.8, 1, 0));
  CHECK_THAT(1 - anisotropic, near(0.8e-12, 1e-14));

  // Along theta_x = 0, lines in x are Jacobi in one dimension, however weak the coupling.
  const reference::BruteForce lines(diffusion_case({1, 1e-12}, LineJacobi{}, 2.0 / 3, 1, 1));
  for (const double theta : {1.0, 1e-3, 1e-6})
    CHECK_THAT(lines.radius({0, theta, 0}), near(1.0 / 9, 1e-7));
}

TEST_CASE("Brute force finds the limit across an oblique flow", "[lfa][slow]") {
  // Across the flow only the numerical diffusion is left, which doubles on each coarser level.
  reference::RandomCase problem = diffusion_case({1e-12, 1e-12}, Jacobi{}, 0.8, 1, 1);
  problem.terms.push_back({0, 0, {1, 0, 0}, {{{0, 0, 0}, 0.6}, {{-1, 0, 0}, -0.6}}});
  problem.terms.push_back({0, 0, {0, 1, 0}, {{{0, 0, 0}, 0.8}, {{0, 1, 0}, -0.8}}});
  problem.weak_frames = {{{{0.6, -0.8, 0}, {0.8, 0.6, 0}, {0, 0, 1}}}};
  CHECK_THAT(reference::BruteForce(problem).radius({0.8e-6, 0.6e-6, 0}), near(0.5, 1e-6));
  CHECK(brute_factor(problem) > 0.5 - 1e-6);
}

TEST_CASE("A peak that rounding may hide is found, or else there is a warning", "[lfa]") {
  const reference::RandomCase problem = reference::random_case(100'474);
  const Analysis analysis = analyze(parse_model(model_text(problem), "random.toml"), problem.cycle,
                                    problem.weights, {.cells = problem.cells});
  constexpr double brute_force = 44'612;
  CAPTURE(analysis.factor);
  CHECK(analysis.factor > 3e4);
  CHECK(analysis.factor < 1.002 * brute_force);
  // Whether rounding stops the search short of the peak depends on the compiler.
  if (analysis.factor > 0.998 * brute_force) return;
  CHECK_THAT(detail::join(analysis.warnings), mentions("were left out, since rounding hides"));
}

TEST_CASE("The analysis agrees with brute force on random cases", "[lfa][slow]") {
  // The benchmark `random` has more seeds, and the largest symbols.
  // A weak exchange; a thin ridge up to zero; a resonance that is narrow enough to pass for noise;
  // noise that can pass for a resonance.
  std::vector<std::uint64_t> seeds{5027, 100'118, 100'335, 451};
  for (std::uint64_t seed = 1; seeds.size() < 62; ++seed) {
    if (reference::symbol_rows(reference::random_case(seed)) <= 16) seeds.push_back(seed);
  }
  for (std::uint64_t seed = reference::first_named_seed; seeds.size() < 82; ++seed) {
    if (reference::symbol_rows(reference::random_case(seed)) <= 12) seeds.push_back(seed);
  }
  std::vector<reference::Comparison> results(seeds.size());
  detail::parallel_for(seeds.size(),
                       [&](std::size_t i) { results[i] = reference::compare_seed(seeds[i]); });
  for (const reference::Comparison& result : results) {
    INFO(result.report());
    CHECK_FALSE(result.misses());
  }
}

}  // namespace lfakit::testing
