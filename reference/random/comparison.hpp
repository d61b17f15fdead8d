// `analyze` against brute force, on one random case.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "reference/brute/brute_force.hpp"

namespace lfakit::reference {

inline constexpr double allowed_gap = 0.002;

struct Comparison {
  std::string label{};
  BrutePeak reported{};    ///< by `analyze`
  BrutePeak searched{};    ///< by brute force alone
  double at_reported = 0;  ///< the brute-force radius at the reported frequency
  BrutePeak expected{};    ///< the higher of `searched` and a climb from the reported frequency
  double gap = 0;          ///< |reported - expected| / max(1, expected); 0 after an error
  std::vector<std::string> warnings{};
  std::string error{};  ///< what `analyze` threw
  double analyze_seconds = 0;
  double brute_seconds = 0;

  [[nodiscard]] bool misses() const { return !error.empty() || !(gap <= allowed_gap); }
  /// The label, then the values with their frequencies, and any warnings.
  [[nodiscard]] std::string report() const;
};

/// `searched` is the case's brute-force supremum, if it is known already.
Comparison compare_seed(std::uint64_t seed, const std::optional<BrutePeak>& searched = {});

}  // namespace lfakit::reference
