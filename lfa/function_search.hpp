// The search over the frequencies, for functions of which little or nothing is known.
#pragma once

#include <functional>
#include <optional>

#include "lfa/search/ridges.hpp"
#include "lfa/search/supremum.hpp"
#include "lfakit/supremum.hpp"

namespace lfakit::detail {

/// Stands for infinity, so that a climb can still subtract.
inline constexpr double boundless = 1e100;

struct FrequencyFunction {
  Objective value;  ///< of either sign, if there is no `spectrum`
  /// Smoother functions, always equally many, of which the value is the largest.
  std::function<std::vector<double>(const Real3&)> branches;
  SpectrumAt spectrum{};  ///< if the value is a spectral radius
};

using ScalarFunction = std::function<double(const std::vector<double>&)>;

/// For high frequencies, the largest over the aliases of a low one. `weights` ends its errors.
FrequencyFunction frequency_function(const ScalarFunction& function, const Frequencies& frequencies,
                                     const std::string& weights = "");
FrequencyFunction frequency_function(const SymbolFunction& symbol);

/// Safe to share among threads.
class FunctionSearch {
 public:
  /// On all scales toward the axes, since it cannot know where the function is narrow.
  explicit FunctionSearch(const Frequencies& frequencies);
  /// Along the weak directions of what the symbol inverts.
  FunctionSearch(const SymbolFunction& symbol, std::optional<int> grid);

  [[nodiscard]] const FrequencyDomain& domain() const { return full_.domain(); }
  [[nodiscard]] Supremum supremum(const FrequencyFunction& function,
                                  const std::vector<Real3>& seeds = {}) const;
  /// A cheaper search.
  [[nodiscard]] std::vector<Peak> quick_peaks(const FrequencyFunction& function,
                                              const SearchOptions& options) const;
  [[nodiscard]] Maximum maximum(const FrequencyFunction& function,
                                const std::vector<Real3>& seeds = {}) const;

 private:
  struct Plan;
  explicit FunctionSearch(Plan plan);
  static Plan plan_for(const Frequencies& frequencies);
  static Plan plan_for(const SymbolFunction& symbol, std::optional<int> grid);

  std::vector<Real3> grid_;     // empty for the supremum
  std::vector<Real3> aliases_;  // for high frequencies: from theta to each branch
  ValleySamples valleys_;
  FrequencySearch full_, coarse_;
};

}  // namespace lfakit::detail
