// The cycle between walls, split by what changes: Strip is built once for a model, StripSymbol once
// for a frequency, and StripPropagator once for a set of weights.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "assembly/level_rows.hpp"
#include "lfa/walls/strip_relaxation.hpp"
#include "method/adjoint.hpp"

namespace lfakit::detail {

/// Safe to share among threads.
class Strip {
 public:
  /// Along its periodic axes the domain must be one tile of the coarsest level.
  Strip(Hierarchy hierarchy, const Domain& domain);

  [[nodiscard]] const Hierarchy& hierarchy() const { return rows_.hierarchy; }
  /// The space of the finest level.
  [[nodiscard]] const StripSpace& space() const { return parts_.spaces.front(); }
  /// The finest level's free unknowns in one block. Vectors outside this file hold the free
  /// unknowns of all blocks, block after block.
  [[nodiscard]] const std::vector<Site>& sites() const { return sites_; }
  [[nodiscard]] std::size_t size() const { return indices_.size(); }

 private:
  friend class StripSymbol;
  friend class StripPropagator;

  struct LevelParts {
    std::size_t op = 0;  // indices of stencils
    std::size_t restriction = 0;
    std::size_t prolongation = 0;
    std::vector<StripRelaxer> relaxers{};
  };
  [[nodiscard]] Arithmetic find_arithmetic() const;
  void find_null_space();

  LevelRows rows_;
  StripParts parts_;
  std::vector<LevelParts> levels_;
  Arithmetic arithmetic_;
  std::vector<Site> sites_;
  std::vector<int> indices_;
  std::vector<std::vector<double>> null_space_;  // orthonormal; only a box has one
};

class StripSymbol {
 public:
  /// The strip must outlive this object. Along walls, theta must not be zero.
  StripSymbol(const Strip& strip, const Real3& theta);
  StripSymbol(const StripSymbol&) = delete;
  StripSymbol& operator=(const StripSymbol&) = delete;

 private:
  friend class StripPropagator;

  const Strip* strip_;
  StripOperators operators_;
  std::vector<std::vector<WeightedSweep>> relaxers_;  // of each level
  StripMap coarsest_;
};

/// The error propagator E, with the null space projected out.
class StripPropagator {
 public:
  /// The symbol must outlive this object.
  StripPropagator(const StripSymbol& symbol, const CycleWeights& weights);

  [[nodiscard]] std::size_t size() const { return symbol_->strip_->size(); }
  /// x = E^power x; backward is for the transpose.
  void apply(std::span<double> x, int power = 1, Order order = Order::forward) const;

  /// `apply` and `gradients` work like the functions of Propagator with these names.
  [[nodiscard]] Blocks apply(Blocks columns) const;
  [[nodiscard]] std::vector<std::vector<double>> gradients(const Blocks& left, const Blocks& right,
                                                           const WeightSlots& slots) const;

 private:
  struct Backend;
  struct Differentiator;

  [[nodiscard]] StripVector spread(std::span<const double> x) const;
  [[nodiscard]] StripSweep sweep(int level, int step) const;

  const StripSymbol* symbol_;
  CycleWeights weights_;
  std::vector<std::vector<StripSweep>> steps_;  // of each level; empty where omega is zero
};

}  // namespace lfakit::detail
