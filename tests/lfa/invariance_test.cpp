// Changes to a problem that must leave its factors alone, on seeded random cases.
#include <fmt/format.h>
#include "reference/brute/brute_force.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using reference::CaseTerm;
using reference::RandomCase;

Analysis analysis_of(const RandomCase& problem, std::optional<int> grid = {}) {
  return analyze(parse_model(model_text(problem), "random.toml"), problem.cycle, problem.weights,
                 {grid, problem.cells});
}

/// The first few of the small cases in one and two dimensions that `fits` accepts.
std::vector<RandomCase> small_cases(std::size_t count,
                                    const std::function<bool(const RandomCase&)>& fits) {
  std::vector<RandomCase> cases;
  for (std::uint64_t seed = 5001; cases.size() < count; ++seed) {
    RandomCase problem = reference::random_case(seed);
    if (problem.dimension < 3 && symbol_rows(problem) <= 12 && fits(problem))
      cases.push_back(std::move(problem));
  }
  return cases;
}

void check_unchanged_by(const std::function<void(RandomCase&)>& change,
                        const std::vector<RandomCase>& cases) {
  std::vector<std::pair<Analysis, Analysis>> results(cases.size());
  detail::parallel_for(cases.size(), [&](std::size_t i) {
    RandomCase changed = cases[i];
    change(changed);
    results[i] = {analysis_of(cases[i]), analysis_of(changed)};
  });
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const auto& [before, after] = results[i];
    INFO(case_label(cases[i]));
    CHECK_THAT(after.factor, near(before.factor, 1e-3 * std::max(1.0, before.factor)));
    const double smoothing = before.smoothing_factor.value();
    CHECK_THAT(after.smoothing_factor.value(), near(smoothing, 1e-3 * std::max(1.0, smoothing)));
  }
}

template <class... Kinds>
bool relaxes_by(const RandomCase& problem) {
  return (std::holds_alternative<Kinds>(*problem.cycle.relaxation) || ...);
}

}  // namespace

TEST_CASE("the units of fields and equations change no factor", "[lfa][slow]") {
  const auto rescale = [](RandomCase& problem) {
    detail::Random random(problem.seed);
    std::vector<double> scales(2 * static_cast<std::size_t>(problem.fields));
    for (double& scale : scales)
      scale = std::pow(10.0, 10 * std::floor(random.uniform(-1, 2))) * random.uniform(1, 2);
    for (CaseTerm& term : problem.terms) {
      for (auto& [offset, value] : term.entries)
        value *= scales[term.row] * scales[problem.fields + term.column];
    }
  };
  check_unchanged_by(rescale,
                     small_cases(15, [](const RandomCase& each) { return each.fields == 1; }));
  check_unchanged_by(rescale,
                     small_cases(25, [](const RandomCase& each) { return each.fields > 1; }));
}

TEST_CASE("mirroring an axis changes no factor", "[lfa][slow]") {
  const auto mirror = [](RandomCase& problem) {
    for (CaseTerm& term : problem.terms) {
      for (const auto& [offset, value] : std::exchange(term.entries, {}))
        term.entries[{-offset[0], offset[1], offset[2]}] = value;
    }
  };
  // Sweeps, blocks and colours have a side of their own.
  check_unchanged_by(mirror, small_cases(30, relaxes_by<Jacobi, CollectiveJacobi, LineJacobi,
                                                        Chebyshev, Vanka, BraessSarazin, Uzawa>));
}

TEST_CASE("uncoupled copies of a problem have its factors", "[lfa][slow]") {
  const auto copy = [](RandomCase& problem) {
    problem.fields = problem.seed % 4 == 0 ? 9 : 3;
    for (CaseTerm term : std::exchange(problem.terms, {})) {
      for (term.row = term.column = 0; term.row < problem.fields; term.column = ++term.row)
        problem.terms.push_back(term);
    }
  };
  check_unchanged_by(copy, small_cases(12, [](const RandomCase& each) {
                       return symbol_rows(each) <= 4 && each.fields == 1;
                     }));
}

TEST_CASE("six to eight digits give the factors of all sixteen", "[lfa][slow]") {
  const auto round = [](RandomCase& problem) {
    for (CaseTerm& term : problem.terms) {
      for (auto& [offset, value] : term.entries)
        value = std::stod(fmt::format("{:.{}g}", value, 6 + problem.seed % 3));
    }
  };
  // In one table, the digits of a strong direction are all that is known of a weak one.
  const auto keeps_its_terms = [](const RandomCase& each) {
    return each.description.find("one table") == std::string::npos &&
           each.description.find("rotated") == std::string::npos &&
           each.description.find("exchanging") == std::string::npos;
  };
  check_unchanged_by(round, small_cases(40, keeps_its_terms));
}

TEST_CASE("the supremum is never below a grid", "[lfa][slow]") {
  for (const RandomCase& problem : small_cases(30, [](const RandomCase&) { return true; })) {
    INFO(case_label(problem));
    const Analysis supremum = analysis_of(problem);
    for (const int count : {144, 432}) {
      const Analysis sampled = analysis_of(problem, count);
      CHECK(supremum.factor >= sampled.factor - 1e-5);
      CHECK(supremum.smoothing_factor.value() >= sampled.smoothing_factor.value() - 1e-5);
    }
  }
}

}  // namespace lfakit::testing
