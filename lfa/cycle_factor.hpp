#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "lfa/search/supremum.hpp"
#include "lfa/symbol/quantities.hpp"
#include "lfa/symbol/recent_symbols.hpp"
#include "lfa/symbol/spectrum.hpp"

namespace lfakit::detail {

/// The convergence factor of one cycle, or another quantity, as a function of its weights. Safe to
/// share among threads.
class CycleFactor {
 public:
  /// With `kept`, the symbols at the search's samples are kept for the next set of weights.
  enum class Symbols { discarded, kept };
  explicit CycleFactor(Hierarchy hierarchy, Symbols symbols = Symbols::discarded);

  [[nodiscard]] const CycleSymbol& symbol() const { return symbol_; }
  [[nodiscard]] const Hierarchy& hierarchy() const { return symbol_.hierarchy(); }
  [[nodiscard]] const FrequencyDomain& domain() const { return full_.search.domain(); }
  /// The number of symbols evaluated so far, one for each frequency and set of weights.
  [[nodiscard]] std::size_t evaluations() const { return evaluations_; }

  /// The symbols at theta, or at a nearby frequency if an operator is singular at theta.
  [[nodiscard]] FrequencySymbols symbols_near(const Real3& theta) const;
  [[nodiscard]] double at(const CycleWeights& weights, const Real3& theta) const;

  [[nodiscard]] Supremum supremum(const CycleWeights& weights, const std::vector<Real3>& seeds = {},
                                  Quantity quantity = Quantity::radius) const;
  /// Whether the coarsest operator has poles or valleys, which call for the full search.
  [[nodiscard]] bool has_narrow_peaks() const { return valleys_.pole || !valleys_.full.empty(); }
  /// A cheaper search, with a quarter of the samples, and with eigenvalues only as accurate as the
  /// options require.
  [[nodiscard]] std::vector<Peak> quick_peaks(const CycleWeights& weights,
                                              const SearchOptions& options,
                                              Quantity quantity = Quantity::radius) const;

  /// The maximum over theta = 2 pi (j + 1/2) / count.
  [[nodiscard]] Peak on_grid(const CycleWeights& weights, int count,
                             Quantity quantity = Quantity::radius) const;
  /// The maximum over the frequencies of a periodic mesh, zero included, with the null space
  /// projected out.
  [[nodiscard]] double on_periodic_mesh(const CycleWeights& weights, const Index3& cells) const;

 private:
  struct KeptSearch {
    explicit KeptSearch(FrequencySearch frequency_search)
        : search(std::move(frequency_search)), symbols(search.size()), ready(search.size()) {}
    FrequencySearch search;
    mutable std::vector<FrequencySymbols> symbols;
    mutable std::vector<std::once_flag> ready;
  };
  [[nodiscard]] Propagator propagator(const CycleWeights& weights, const Real3& theta,
                                      const KeptSearch* kept = nullptr,
                                      std::optional<std::size_t> sample = {}) const;
  [[nodiscard]] Objective objective(const CycleWeights& weights, const KeptSearch* kept,
                                    Quantity quantity, double tolerance = fine_tolerance) const;
  [[nodiscard]] bool reaches_pole(Supremum& result, const Objective& plain,
                                  const char* subject) const;

  CycleSymbol symbol_;
  ValleySamples valleys_;
  bool keeps_symbols_;
  KeptSearch full_;
  KeptSearch coarse_;
  mutable RecentSymbols recent_;
  mutable std::atomic<std::size_t> evaluations_ = 0;
};

/// Throws InputError unless this grid avoids the singular frequency and is not too large.
void check_grid(const Hierarchy& hierarchy, int count);

}  // namespace lfakit::detail
