// The symbol of a whole cycle, split by what changes: CycleSymbol is built once for a model,
// FrequencySymbols once for a frequency, and Propagator once for a set of weights.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "lfa/symbol/quad_symbol.hpp"
#include "lfa/symbol/relaxation_symbol.hpp"
#include "lfa/symbol/sweep_symbol.hpp"
#include "lfa/symbol/symmetry.hpp"
#include "model/stencil/units.hpp"

namespace lfakit::detail {

inline constexpr int max_symbol_size = 10'000;

/// The number of complex rows of the cycle's symbol. The result of `plan_hierarchy` is enough.
double symbol_size(const Hierarchy& hierarchy);

/// The hierarchy, after checking that its symbol is within the limits.
Hierarchy analyzable_hierarchy(const Model& model, const Cycle& cycle, int cells);

using FrequencySymbols = std::shared_ptr<const std::vector<LevelSymbols>>;

class CycleSymbol {
 public:
  /// With `detect`, symbols are real where they can be, and the fields are in their natural units.
  enum class Shortcuts { detect, none };
  explicit CycleSymbol(Hierarchy hierarchy, Shortcuts shortcuts = Shortcuts::detect);

  [[nodiscard]] const Hierarchy& hierarchy() const { return hierarchy_; }
  [[nodiscard]] const Symmetries& symmetries() const { return symmetries_; }
  /// The units that the fields were scaled to; empty with Shortcuts::none.
  [[nodiscard]] const Units& units() const { return units_; }
  /// The symbol repeats when theta changes by 2 pi / span.
  [[nodiscard]] Index3 span() const { return hierarchy_.levels.back().span(); }

  /// At theta = 0 exactly, the symbols match a periodic solver: inverses are pseudoinverses, and
  /// the null space is left out.
  [[nodiscard]] FrequencySymbols at(const Real3& theta) const;
  /// The operator and the relaxation of one level, at harmonics that are multiples of
  /// 2 pi / alias_span apart.
  [[nodiscard]] LevelSymbols level_on(int level, std::span<const Real3> harmonics,
                                      const Index3& alias_span) const;

  /// The determinant of the coarsest operator, with a small relative error however small it is.
  [[nodiscard]] Determinant coarsest_determinant(const Real3& theta) const;

  /// The product of det(D + L) over the finest level's splittings and over these frequencies.
  [[nodiscard]] Determinant splitting_determinant(std::span<const Real3> harmonics) const;

 private:
  struct RelaxerStencils {
    SweepSymbol sweep;
    std::vector<int> triangles{};           // the parts D + L that the sweep solves with
    std::vector<int> splittings{};          // the parts D + L and D of the level's operator
    std::vector<StencilSymbol> subspace{};  // R K T, R and T^T, if there is one
  };
  struct LevelStencils {
    StencilSymbol op;
    std::vector<double> magnitudes = op.magnitudes();
    std::vector<RelaxerStencils> relaxers{};
    std::vector<StencilSymbol> transfers{};  // R, then P^T unless it is a multiple of R
    double prolongation_scale = 1;
  };

  using Harmonics = std::vector<std::vector<Real3>>;  // of each level

  [[nodiscard]] LevelSymbols plain_level(int level, std::span<const Real3> harmonics) const;
  [[nodiscard]] bool loses_digits(int level, const std::optional<Blocks>& inverse,
                                  double gain) const;
  [[nodiscard]] const std::vector<QuadLevel>& quad() const;
  std::vector<QuadMatrix> refine_level(LevelSymbols& symbols, int level,
                                       std::span<const Real3> harmonics, QuadPhases& phases) const;
  void put_in_error_form(std::vector<LevelSymbols>& levels, const Harmonics& harmonics) const;

  Hierarchy hierarchy_;
  std::vector<LevelStencils> levels_;
  mutable std::once_flag has_quad_;
  mutable std::vector<QuadLevel> quad_;
  Symmetries symmetries_;
  Units units_;
};

/// Each frequency followed by its aliases, when tiles of size `span` are split `ratio` ways.
std::vector<Real3> with_aliases(std::span<const Real3> frequencies, const Index3& span,
                                const Index3& ratio);

}  // namespace lfakit::detail
