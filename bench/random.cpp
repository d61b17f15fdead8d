// `analyze` against brute force, on seeded random cases.

#include <fmt/core.h>

#include <stdexcept>

#include "bench/bench.hpp"
#include "reference/random/comparison.hpp"
#include "support/parallel.hpp"

namespace lfakit::bench {

void random_cases() {
  std::vector<reference::Comparison> results(2500);
  detail::parallel_for(results.size(), [&](std::size_t i) {
    results[i] = reference::compare_seed(i < 2000 ? i + 1 : reference::first_named_seed + i - 2000);
  });
  int misses = 0;
  int converging = 0;
  double largest_gap = 0;
  std::vector<double> times;
  for (const reference::Comparison& result : results) {
    if (result.misses()) {
      fmt::print("{}\n", result.report());
      ++misses;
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
  if (misses > 0) throw std::runtime_error(fmt::format("{} random cases miss", misses));
}

}  // namespace lfakit::bench
