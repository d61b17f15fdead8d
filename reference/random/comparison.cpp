#include "reference/random/comparison.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "lfakit/analysis.hpp"
#include "support/stopwatch.hpp"

namespace lfakit::reference {

std::string Comparison::report() const {
  const auto line = [](const char* name, const BrutePeak& peak) {
    return fmt::format("\n  {:<12}{:.6f} at ({:.9g})", name, peak.value,
                       fmt::join(peak.theta, ", "));
  };
  std::string text = label;
  if (error.empty()) {
    text += line("lfakit", reported) +
            fmt::format(", where brute force has {:.6f}; gap {:.2g}", at_reported, gap);
  } else {
    text += "\n  error: " + error;
  }
  text += line("brute force", searched);
  if (expected.value > searched.value + 1e-5) text += line("from lfakit", expected);
  for (const std::string& warning : warnings) text += "\n  warning: " + warning;
  return text;
}

Comparison compare_seed(std::uint64_t seed, const std::optional<BrutePeak>& searched) {
  const RandomCase problem = random_case(seed);
  Comparison result{.label = case_label(problem)};

  const detail::Stopwatch analyze_clock;
  try {
    const Analysis analysis = analyze(parse_model(model_text(problem), "random.toml"),
                                      problem.cycle, problem.weights, {.cells = problem.cells});
    result.reported.value = analysis.factor;
    std::copy_n(analysis.theta.begin(), std::min<std::size_t>(analysis.theta.size(), 3),
                result.reported.theta.begin());
    result.warnings = analysis.warnings;
  } catch (const std::exception& error) {
    result.error = error.what();
  }
  result.analyze_seconds = analyze_clock.seconds();

  const detail::Stopwatch brute_clock;
  const BruteForce brute_force(problem);
  result.expected = result.searched = searched ? *searched : brute_force.supremum();
  if (result.error.empty()) {
    result.at_reported = brute_force.radius(result.reported.theta);
    const BrutePeak climbed = brute_force.peak_from(result.reported.theta);
    if (climbed.value > result.expected.value) result.expected = climbed;
    result.gap = std::abs(result.reported.value - result.expected.value) /
                 std::max(1.0, result.expected.value);
  }
  result.brute_seconds = brute_clock.seconds();
  return result;
}

}  // namespace lfakit::reference
