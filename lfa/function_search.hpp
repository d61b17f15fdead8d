// The search over the frequencies, for functions of which little or nothing is known.
#pragma once

#include <functional>
#include <optional>

#include "lfa/search/ridges.hpp"
#include "lfa/search/supremum.hpp"
#include "lfakit/supremum.hpp"

namespace lfakit::detail {

/// Stands for infinity. It is finite so that a local search can still take differences.
inline constexpr double boundless = 1e100;

struct FrequencyFunction {
  Objective value;  ///< of either sign, if there is no `spectrum`
  /// Smoother functions whose maximum is `value`. Their number is the same at every frequency.
  std::function<std::vector<double>(const Real3&)> branches;
  SpectrumAt spectrum{};  ///< if the value is a spectral radius
};

using ScalarFunction = std::function<double(const std::vector<double>&)>;

/// For high frequencies, the value is the maximum over the high aliases of a low frequency. The
/// text `weights` is appended to error messages.
FrequencyFunction frequency_function(const ScalarFunction& function, const Frequencies& frequencies,
                                     const std::string& weights = "");
FrequencyFunction frequency_function(const SymbolFunction& symbol);

/// Safe to share among threads.
class FunctionSearch {
 public:
  /// Grades the samples toward the axes on all scales, since the function's narrow peaks are
  /// unknown.
  explicit FunctionSearch(const Frequencies& frequencies);
  /// Adds samples along the directions in which the matrices that the symbol inverts are nearly
  /// singular.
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
  std::vector<Real3> aliases_;  // for high frequencies: the shift from theta to each branch
  ValleySamples valleys_;
  FrequencySearch full_, coarse_;
};

}  // namespace lfakit::detail
