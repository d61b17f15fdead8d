// Symbols for the frequencies at which an operator is nearly singular: with an anisotropy of 1e-12,
// at |theta| = 1e-3, its entries cancel to 18 digits.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "method/hierarchy.hpp"

namespace lfakit::detail {

/// Phase factors for frequencies that differ from `first` by multiples of 2 pi / span. The phases
/// use the exact multiples, which a double cannot represent.
class QuadPhases {
 public:
  QuadPhases(const Real3& first, const Index3& span) : first_(first), span_(span) {}

  /// exp(i theta[axis] distance)
  const QuadComplex& operator()(const Real3& theta, int axis, int distance);

 private:
  Real3 first_;
  Index3 span_;
  std::map<Index3, QuadComplex> known_;  // by axis, multiple and distance
};

/// The symbol of a stencil in quadruple precision, with the phases of whole tiles only.
class QuadSymbol {
 public:
  QuadSymbol(QuadStencil stencil, const LevelOperator& rows, const LevelOperator& columns);

  [[nodiscard]] QuadMatrix at(const Real3& theta, QuadPhases& phases) const;

 private:
  QuadStencil stencil_;  // sorted by offset, z slowest
  int rows_;
  int columns_;
  Index3 span_;
};

/// The stencils of a level in which entries cancel.
struct QuadLevel {
  QuadSymbol op;
  /// For each relaxer, the operands D + L and D of its triangular solves with this operator.
  std::vector<std::map<Operand, QuadSymbol>> splittings{};
  std::optional<QuadSymbol> restriction{};
  std::optional<QuadSymbol> prolongation{};  ///< transposed
};

/// The stencils of every level in quadruple precision, from `with_exact_moments`. Galerkin products
/// are recomputed in this precision.
std::vector<QuadLevel> quad_levels(const Hierarchy& hierarchy);

}  // namespace lfakit::detail
