// `analyze` against brute force, on seeded random cases.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "bench/bench.hpp"
#include "reference/random/comparison.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit::bench {
namespace {

/// Where rounding hides the peak from `analyze`, which warns of it. Whether it does depends on the
/// compiler.
struct KnownMiss {
  std::uint64_t seed;
  double largest_gap;
};
constexpr std::array known_misses{KnownMiss{100'347, 0.01},  // zebra at a Peclet number of 9e11
                                  KnownMiss{100'474, 0.2}};  // ILU at an anisotropy of 4e-12

bool is_expected(std::uint64_t seed, const reference::Comparison& result) {
  return std::any_of(known_misses.begin(), known_misses.end(), [&](const KnownMiss& known) {
    return known.seed == seed && result.error.empty() && result.gap < known.largest_gap &&
           detail::join(result.warnings).find("rounding") != std::string::npos;
  });
}

std::uint64_t seed_of(std::size_t index) {
  return index < 2000 ? index + 1 : reference::first_named_seed + index - 2000;
}

}  // namespace

void random_cases() {
  std::vector<reference::Comparison> results(2500);
  detail::parallel_for(results.size(),
                       [&](std::size_t i) { results[i] = reference::compare_seed(seed_of(i)); });
  int misses = 0;
  int surprises = 0;
  int converging = 0;
  double largest_gap = 0;
  std::vector<double> times;
  for (const reference::Comparison& result : results) {
    if (result.misses()) {
      const bool expected = is_expected(seed_of(&result - results.data()), result);
      fmt::print("{}{}\n", expected ? "expected: " : "", result.report());
      ++misses;
      surprises += expected ? 0 : 1;
    }
    converging += result.expected.value < 1 ? 1 : 0;
    largest_gap = std::max(largest_gap, result.gap);
    times.push_back(result.analyze_seconds);
  }
  fmt::print(
      "{} cases, {} with a factor under 1; {} fail or have a gap over {}; largest gap {:.2g}\n",
      results.size(), converging, misses, reference::allowed_gap, largest_gap);
  fmt::print("analyze on one thread: median {:.1f} ms, slowest {:.0f} ms\n", 1e3 * median(times),
             1e3 * *std::max_element(times.begin(), times.end()));
  if (surprises > 0)
    throw std::runtime_error(fmt::format("{} random cases miss unexpectedly", surprises));
}

}  // namespace lfakit::bench
