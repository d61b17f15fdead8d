// The symbol of a whole cycle, split by what changes: CycleSymbol is built once for a model,
// FrequencySymbols once for a frequency, and Propagator once for a set of weights.
#pragma once

#include <memory>
#include <vector>

#include "lfa/symbol/relaxation_symbol.hpp"
#include "lfa/symbol/symmetry.hpp"

namespace lfakit::detail {

inline constexpr int max_symbol_size = 10'000;

/// Complex rows of the cycle's symbol; needs the plan of the hierarchy only.
double symbol_size(const Hierarchy& hierarchy);

/// The hierarchy, after checking that its symbol is within the limits.
Hierarchy analyzable_hierarchy(const Model& model, const Cycle& cycle, int cells);

using FrequencySymbols = std::shared_ptr<const std::vector<LevelSymbols>>;

class CycleSymbol {
 public:
  enum class Shortcuts { detect, none };
  explicit CycleSymbol(Hierarchy hierarchy, Shortcuts shortcuts = Shortcuts::detect);

  [[nodiscard]] const Hierarchy& hierarchy() const { return hierarchy_; }
  [[nodiscard]] const Symmetries& symmetries() const { return symmetries_; }
  /// The symbol repeats when theta changes by 2 pi / span.
  [[nodiscard]] Index3 span() const { return hierarchy_.levels.back().span(); }

  /// At theta = 0 exactly, this is what a periodic solver does: inverses are pseudoinverses, and
  /// the null space is left out.
  [[nodiscard]] FrequencySymbols at(const Real3& theta) const;
  /// The operator and the relaxation of one level.
  [[nodiscard]] LevelSymbols level_on(int level, std::span<const Real3> harmonics) const;

 private:
  struct LevelStencils {
    StencilSymbol op;
    std::vector<StencilSymbol> parts{};
    std::vector<StencilSymbol> transfers{};  // R, then P^T unless it is a multiple of R
    double prolongation_scale = 1;
  };

  Hierarchy hierarchy_;
  std::vector<LevelStencils> levels_;
  Symmetries symmetries_;
};

/// Each frequency followed by its aliases, when tiles of size `span` are split `ratio` ways.
std::vector<Real3> with_aliases(std::span<const Real3> frequencies, const Index3& span,
                                const Index3& ratio);

}  // namespace lfakit::detail
